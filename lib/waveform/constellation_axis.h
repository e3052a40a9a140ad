// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/types.h>

#include "support/fast_math.h"

#include <cmath>

/*! \file The constellations one value at a time, to be inlined into vectorised loops. */
namespace gr::otfs_window::kernel
{

constexpr double constant_root(double square, double guess = 1, int steps = 16)
{
    return steps == 0 ? guess : constant_root(square, (guess + square / guess) / 2, steps - 1);
}

/*! One real axis of a constellation. A square QAM is two of them, with alternating bits. */
template <int axis_bits, int axis_count>
struct Axis {
    static constexpr int bits = axis_bits, axes = axis_count, levels = 1 << bits;
    /*! Levels are the odd multiples of this, which gives the symbols unit energy. */
    static constexpr float unit = float(1 / constant_root(axes * (levels * levels - 1) / 3.0));

    /*!
     * The level, in units, for the signs 1 − 2b that sign(b) gives. It is linear in each, so mean
     * signs give the mean level.
     */
    template <int first = 0, class Sign>
    static constexpr float steps_of(Sign sign)
    {
        if constexpr (first + 1 == bits)
            return sign(first);
        else
            return sign(first) * ((levels >> (first + 1)) - steps_of<first + 1>(sign));
    }
    template <int first = 0, class Sign>
    static constexpr float mean_square_steps_of(Sign sign)
    {
        if constexpr (first + 1 == bits) {
            return 1;
        } else {
            constexpr float middle = levels >> (first + 1);
            return middle * (middle - 2 * steps_of<first + 1>(sign)) +
                   mean_square_steps_of<first + 1>(sign);
        }
    }
    /*! Bit b of `label` is the axis's bit b. */
    static constexpr float level(int label)
    {
        return unit * steps_of([label](int bit) { return float(1 - 2 * (label >> bit & 1)); });
    }

    /*! Calls use(label, likelihood), with the nearest level's likelihood scaled to 1. */
    template <class Use>
    static void for_each_likelihood(float value, float precision, Use use)
    {
        float nearest = 3e38f;
#pragma GCC unroll 16
        for (int label = 0; label < levels; ++label)
            nearest = smaller(level(label) * (level(label) - 2 * value), nearest);
#pragma GCC unroll 16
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
    case Modulation::qam64:
        return body(Axis<3, 2>());
    case Modulation::qam256:
        return body(Axis<4, 2>());
    }
    throw std::invalid_argument("the modulation must be one of Modulation's values");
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
