// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/channel_model.h>

#include "channel/trajectory.h"

namespace gr::otfs_window::kernel
{

/*!
 * The change of delay and phase that all paths share: a satellite's, and a Stretch's. It grows
 * without limit, so the emulator resamples the input by it before the paths act, as it would for
 * a clock offset.
 */
class CommonMotion
{
public:
    /*! \throws std::invalid_argument if the shift does not suit the rate. */
    CommonMotion(const ChannelModel& model, double sample_rate_hz);

    /*! Starts `fraction` of the way from rise to set, unless the pass has a start of its own. */
    void place(double fraction);
    /*! Takes the other's delay and phase at `time`. */
    void join(const CommonMotion& other, int64_t time);

    bool moves() const { return d_pass || d_followed_hz != 0 || d_cycles_per_sample != 0; }
    /*! The Doppler whose stretch this applies. Paths that do not swing only fall behind it. */
    double followed_hz() const { return d_followed_hz; }
    PathPoint at(double time) const;
    double input_time(int64_t time) const { return double(time) - at(time).delay_samples; }
    /*! The first output time whose input time is at least this. */
    int64_t output_time(int64_t input_time) const;

    /*! out[i] = the input, as delayed at time + i */
    void resample(const SampleHistory& input, int64_t time, Samples out) const;
    /*! Applies the phase. */
    void turn(int64_t time, Samples samples) const;

private:
    std::optional<SatellitePass> d_pass;
    double d_sample_rate_hz, d_cycles_per_sample = 0, d_followed_hz = 0, d_closing_rate = 0;
    double d_pass_start_s = 0;
    PathPoint d_origin{0, 0};
};

} // namespace gr::otfs_window::kernel
