// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/interpolator.h"
#include "channel/sample_history.h"
#include "support/phasor.h"

#include <algorithm>

/*! \file Following a path whose delay changes from sample to sample. */
namespace gr::otfs_window::kernel
{

/*! At one time, a path gives exp(j2π · cycles) · x(time − delay_samples). */
struct PathPoint {
    double delay_samples, cycles;
};

/*! Parabolas through a path's exact points at the start, middle and end of a short span. */
class PathArc
{
public:
    /*! `moving.at(time)` is a PathPoint. */
    template <class Moving>
    PathArc(const Moving& moving, double start, double len)
        : PathArc(moving.at(start), moving.at(start + len / 2), moving.at(start + len), len)
    {
    }

    double delay_samples(double offset) const { return d_delay.at(offset); }
    Phasor turn(double offset) const
    {
        return phasor_of(uint32_t(int64_t(d_cycles.at(offset) * 0x1p32)));
    }

private:
    struct Parabola {
        Parabola(double first, double middle, double last, double len)
            : start(first), slope((4 * (middle - first) - (last - first)) / len),
              curve((2 * (last - first) - 4 * (middle - first)) / (len * len))
        {
        }
        double at(double offset) const { return start + offset * (slope + offset * curve); }
        double start, slope, curve;
    };

    PathArc(PathPoint first, PathPoint middle, PathPoint last, double len)
        : d_delay(first.delay_samples, middle.delay_samples, last.delay_samples, len),
          d_cycles(first.cycles, middle.cycles, last.cycles, len)
    {
        d_cycles.start -= std::floor(d_cycles.start);
    }

    Parabola d_delay, d_cycles;
};

/*!
 * Calls visit(i, arc, offset) for the samples time + i, i < count. The arcs start at fixed times,
 * so how a stream is cut changes no bit.
 */
template <class Moving, class Visit>
void follow_path(const Moving& moving, int64_t time, std::size_t count, Visit visit)
{
    constexpr int arc_len = 64;
    for (std::size_t i = 0; i < count;) {
        int offset = (time + i) % arc_len;
        const PathArc arc(moving, double(time + i - offset), arc_len);
        for (; offset < arc_len && i < count; ++offset, ++i)
            visit(i, arc, offset);
    }
}

/*! x(time − delay_samples) */
inline gr_complex delayed_sample(const SampleHistory& input, int64_t time, double delay_samples)
{
    const auto fixed = int64_t(-delay_samples * 0x1p24);
    const InterpolatorTaps taps = Interpolator::shared().taps(uint32_t(fixed) << 8);
    const SampleHistory::Planes x = input.at(time + (fixed >> 24) - interpolator_centre);
    float re = 0, im = 0;
#pragma omp simd reduction(+ : re, im)
    for (int k = 0; k < interpolator_len; ++k) {
        re += taps[k] * x.re[k];
        im += taps[k] * x.im[k];
    }
    return {re, im};
}

inline gr_complex turned(gr_complex value, Phasor turn)
{
    return {value.real() * turn.re - value.imag() * turn.im,
            value.real() * turn.im + value.imag() * turn.re};
}

} // namespace gr::otfs_window::kernel
