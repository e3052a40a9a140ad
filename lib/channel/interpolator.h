// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstdint>

/*! \file A Kaiser-windowed sinc, for a signal's value between its samples. */
namespace gr::otfs_window::kernel
{

/*! sinc(time) under a Kaiser window that is `span` wide, for |time| ≤ span / 2. */
double windowed_sinc(double time, double span, double beta);

constexpr int interpolator_len = 20;
/*! The tap that is 1 when the fraction is 0. */
constexpr int interpolator_centre = interpolator_len / 2 - 1;
using InterpolatorTaps = std::array<float, interpolator_len>;

class Interpolator
{
public:
    static const Interpolator& shared();

    /*! x(t + fraction / 2³²) = Σ taps[k] · x[t − interpolator_centre + k] */
    InterpolatorTaps taps(uint32_t fraction) const
    {
        const InterpolatorTaps* rows = &d_rows[fraction >> rest_bits];
        const float rest = float(fraction & ((1U << rest_bits) - 1)) / (1U << rest_bits);
        InterpolatorTaps result;
#pragma omp simd
        for (int k = 0; k < interpolator_len; ++k)
            result[k] = rows[0][k] + rest * (rows[1][k] - rows[0][k]);
        return result;
    }

private:
    static constexpr int row_bits = 7, rest_bits = 32 - row_bits;
    Interpolator();
    std::array<InterpolatorTaps, (1 << row_bits) + 1> d_rows;
};

/*! Allows for the rounding in a product such as delay_s × sample_rate_hz. */
bool is_whole_delay(double delay_samples);

/*! x(t − delay) = Σ taps[k] · x[t − first_delay − k], k < len. A whole delay has one tap. */
struct DelayFilter {
    explicit DelayFilter(double delay_samples = 0);
    int last_delay() const { return first_delay + len - 1; }

    int first_delay = 0;
    int len = 1;
    InterpolatorTaps taps{1};
};

} // namespace gr::otfs_window::kernel
