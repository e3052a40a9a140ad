// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/channel_state.h>
#include <gnuradio/otfs_window/kernel/random.h>

#include "channel/interpolator.h"
#include "channel/phasor.h"
#include "channel/sample_history.h"

namespace gr::otfs_window::kernel
{

/*! Clarke's model: rays of equal strength and random phase that arrive from all around. */
class JakesProcess
{
public:
    static constexpr int ray_count = 32;

    JakesProcess(gr_complex rms_gain, double max_cycles_per_sample);
    void draw(Random random);
    /*! Each ray takes the phase of the other's at `time`. */
    void join(const JakesProcess& other, int64_t time);
    gr_complex at(int64_t time) const;

private:
    gr_complex d_ray_gain;
    double d_max_cycles_per_sample;
    std::array<Phase, ray_count> d_starts{}, d_steps{};
};

/*!
 * All of a channel's Rayleigh taps as one time-varying filter, so that the work on each sample
 * depends on the delay spread and hardly on the number of taps.
 *
 * Time is cut into segments short enough for a parabola, through the gains at the start, middle and
 * end, to follow the fastest ray within −66 dB.
 */
class FadingTaps
{
public:
    struct Fader {
        Path path; //!< the RMS gain and the largest Doppler
        DelayFilter filter;
        JakesProcess process;
        int first_coefficient;
    };

    FadingTaps(const std::vector<Path>& taps, double sample_rate_hz);

    void draw(const Random& random);
    void join(const FadingTaps& other, int64_t time);
    const std::vector<Fader>& faders() const { return d_faders; }

    /*! The gains that add_echoes() gives this tap, from `time` on. */
    void gains(const Fader& fader, int64_t time, Samples out) const;
    /*! out[i] += the echoes at time + i */
    void add_echoes(const SampleHistory& input, int64_t time, Samples out);

private:
    void sample_filter(int64_t time, Buffer<gr_complex>& coefficients) const;
    void enter_segment(int64_t start);

    std::vector<Fader> d_faders;
    int d_segment_len = 1024;
    std::vector<int> d_delays; // of the filter's coefficients, leaving out those always zero
    std::optional<int64_t> d_segment_start;
    Buffer<gr_complex> d_at_start, d_at_middle, d_at_end, d_slope, d_curve;
};

} // namespace gr::otfs_window::kernel
