// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/types.h>

#include "support/fast_math.h"

#include <cmath>

/*! \file The constellations one value at a time, to be inlined into vectorised loops. */
namespace gr::otfs_window::kernel
{

/*! One real axis of a constellation. A square QAM is two of them, with alternating bits. */
template <int axis_bits, int axis_count>
struct Axis {
    static constexpr int bits = axis_bits, axes = axis_count, levels = 1 << bits;
    static constexpr float unit = axes == 1   ? 1.f
                                  : bits == 1 ? 0.707106781f
                                  : bits == 2 ? 0.316227766f
                                              : 0.154303350f;

    /*! The level for signs 1 − 2b. It is linear in each, so mean signs give the mean level. */
    static constexpr float level_of(float s0, float s1, float s2)
    {
        return unit * s0 * (bits == 1 ? 1 : bits == 2 ? 2 - s1 : 4 - s1 * (2 - s2));
    }
    static constexpr float mean_square_of(float s1, float s2)
    {
        return unit * unit *
               (bits == 1   ? 1
                : bits == 2 ? 5 - 4 * s1
                            : 21 - 4 * s2 - 8 * s1 * (2 - s2));
    }
    /*! Bit b of `label` is the axis's bit b. */
    static constexpr float level(int label)
    {
        return level_of(1 - 2 * (label & 1), 1 - (label & 2), 1 - (label >> 1 & 2));
    }

    /*! Calls use(label, likelihood), with the nearest level's likelihood scaled to 1. */
    template <class Use>
    static void for_each_likelihood(float value, float precision, Use use)
    {
        float nearest = 3e38f;
#pragma GCC unroll 8
        for (int label = 0; label < levels; ++label)
            nearest = smaller(level(label) * (level(label) - 2 * value), nearest);
#pragma GCC unroll 8
        for (int label = 0; label < levels; ++label)
            use(label, fast_exp((nearest - level(label) * (level(label) - 2 * value)) * precision));
    }
};

template <class Body>
auto with_axis(Modulation modulation, Body body)
{
    switch (modulation) {
    case Modulation::bpsk:
        return body(Axis<1, 1>());
    case Modulation::qpsk:
        return body(Axis<1, 2>());
    case Modulation::qam16:
        return body(Axis<2, 2>());
    default:
        return body(Axis<3, 2>());
    }
}

/*! One axis's posterior mean, given a value in complex noise of variance 1 / precision. \return its
 * variance. */
template <class A>
inline float denoise_value(float value, float precision, float& mean)
{
    if constexpr (A::bits == 1) {
        const float one = 1 / (1 + fast_exp(4 * A::unit * precision * value));
        mean = A::unit * (1 - 2 * one);
        return 4 * A::unit * A::unit * one * (1 - one);
    }
    if constexpr (A::bits == 2) {
        // The ratios between neighbouring levels are related, so two exponentials give all four.
        // With fast_exp, GCC branches on its limits and the loop stays scalar.
        constexpr float step = 8 * A::unit * A::unit;
        const float inward = 4 * A::unit * precision * std::abs(value);
        const float outward = inward - step * precision;
        const float lesser = small_exp(std::abs(outward));
        const float ratio = small_exp(inward);
        const float outer = outward > 0 ? 1 : lesser, inner = outward > 0 ? lesser : 1;
        const float opposite = inner * ratio;
        const float farthest = opposite * ratio * small_exp(step * precision);
        const float inverse = 1 / (outer + inner + opposite + farthest);
        const float level = (3 * (outer - farthest) + inner - opposite) * inverse;
        mean = std::copysign(A::unit * level, value);
        return A::unit * A::unit * larger(1 + 8 * (outer + farthest) * inverse - level * level, 0);
    }
    float total = 0, first_moment = 0, second_moment = 0;
    A::for_each_likelihood(value, precision, [&](int label, float likelihood) {
        total += likelihood;
        first_moment += likelihood * A::level(label);
        second_moment += likelihood * (A::level(label) * A::level(label));
    });
    const float inverse = 1 / total, result = first_moment * inverse;
    mean = result;
    return larger(second_moment * inverse - result * result, 0);
}

} // namespace gr::otfs_window::kernel
