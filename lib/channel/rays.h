// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/channel_model.h>

#include "channel/interpolator.h"
#include "channel/sample_history.h"
#include "support/phasor.h"

/*! \file Rays of constant strength, whose phase is computed afresh for every sample. */
namespace gr::otfs_window::kernel
{

/*! A Path. */
class SteadyRay
{
public:
    SteadyRay() = default;
    SteadyRay(const Path& path, double sample_rate_hz);

    /*! Takes the other's phase at `time`. */
    void join(const SteadyRay& other, int64_t time) { d_tone.join(other.d_tone, time); }
    /*! Undoes join(). */
    void rewind() { d_tone.start = -d_phase_in_delay; }
    /*! The same ray, with its time 0 moved to `time`. */
    Path path_from(int64_t time) const;
    const DelayFilter& filter() const { return d_filter; }
    /*! out[i] += its echo at time + i */
    void add_echo(const SampleHistory& input, int64_t time, Samples out) const;

private:
    Path d_path;
    Tone d_tone;
    Phase d_phase_in_delay = 0;
    DelayFilter d_filter;
};

/*! A Train. */
class TrainRay
{
public:
    TrainRay(const Train& train, double delay_samples, double sample_rate_hz);

    /*! Starts `fraction` of the way through a cycle, unless the Train has a start of its own. */
    void place(double fraction);
    double delay_samples() const { return d_delay_samples; }
    const DelayFilter& filter() const { return d_filter; }
    void gains(int64_t time, Samples out) const;
    void add_echo(const SampleHistory& input, int64_t time, Samples out) const;

private:
    uint32_t phase_at(int64_t time) const;

    Train d_train;
    double d_delay_samples, d_speed_m_per_s, d_metres_per_sample, d_start_m = 0;
    DelayFilter d_filter;
};

} // namespace gr::otfs_window::kernel
