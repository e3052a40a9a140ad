// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/channel_state.h>

#include "channel/interpolator.h"
#include "channel/jakes_process.h"
#include "channel/replayed_gain.h"
#include "channel/sample_history.h"

#include <functional>

namespace gr::otfs_window::kernel
{

/*!
 * Rayleigh or replayed taps as one time-varying filter, so that the work on each sample
 * depends on the delay spread and hardly on the number of taps.
 *
 * Time is cut into segments short enough for a parabola, through the gains at the start, middle and
 * end, to follow the fastest ray within −66 dB.
 */
template <class Process>
class VaryingTaps
{
public:
    /*! Room for an interpolator that starts anywhere in an aligned vector. */
    static constexpr int padded_len = 32;

    struct Fader {
        Process process; //!< knot(index) is the gain at sample index · knot_spacing
        /*! The filter, in place among the coefficients from first_coefficient on. */
        std::array<float, padded_len> padded_taps;
        int first_coefficient;
        double delay_samples;
        DelayFilter filter;
    };

    /*! Each Path holds the RMS gain and the largest Doppler. */
    VaryingTaps(const std::vector<Path>& taps, double sample_rate_hz,
                const std::function<Process(std::size_t tap, int knot_spacing)>& make_process);

    /*! Calls change(tap, process) for each tap. */
    template <class Change>
    void change_each(Change change)
    {
        for (std::size_t i = 0; i < d_faders.size(); ++i)
            change(i, d_faders[i].process);
        d_segment.reset();
    }
    const std::vector<Fader>& faders() const { return d_faders; }

    /*! The gains that add_echoes() gives a tap, from `time` on. */
    void gains(std::size_t tap, int64_t time, Samples out);
    /*! out[i] += the echoes at time + i */
    void add_echoes(const SampleHistory& input, int64_t time, Samples out);

private:
    using Coefficients = Buffer<float>; // all the real parts, then the imaginary ones

    void sample_filter(uint64_t knot, Coefficients& coefficients);
    void enter_segment(int64_t segment);
    void filter(SampleHistory::Planes x, int offset, Samples out) const;

    std::vector<Fader> d_faders;
    int d_segment_len = 1024;
    std::vector<int> d_delays; // of the filter's coefficients, leaving out those always zero
    std::optional<int64_t> d_segment;
    Coefficients d_at_start, d_at_middle, d_at_end, d_slope, d_curve;
};

} // namespace gr::otfs_window::kernel
