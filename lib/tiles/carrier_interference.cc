// SPDX-License-Identifier: GPL-3.0-or-later
#include "tiles/carrier_interference.h"

#include "support/require.h"

#include <cmath>

namespace gr::otfs_window::kernel
{

CarrierInterference::CarrierInterference(const FrameFormat& frame)
    : d_subcarriers(frame.delay_bins()), d_linear(frame.fft_size()), d_quadratic(frame.fft_size())
{
}

gr_complex CarrierInterference::leak(int distance, int fft_size)
{
    return gr_complex(std::sqrt(12.0) / fft_size /
                      (std::polar(1.0, -2 * pi * distance / fft_size) - 1.0));
}

void CarrierInterference::subtract(int terms, const ComplexLanes* in, ComplexLanes* out)
{
    // The leak depends on distance alone, so the subcarriers need not move to their own bins.
    const int size = d_linear.size();
    const auto in_time = [&](LaneFft& fft) {
        std::fill(fft.input() + d_subcarriers, fft.input() + size, ComplexLanes{});
        return fft.inverse();
    };
    vectorized([size, linear = in_time(d_linear), sum = d_linear.input(),
                quadratic = terms > 1 ? in_time(d_quadratic) : nullptr] {
        const float step = 1.f / size;
        for (int t = 0; t < size; ++t) {
            const float u = (t + 0.5f) * step - 0.5f;
            sum[t] = std::sqrt(12.f) * u * step * linear[t];
            if (quadratic)
                sum[t] += std::sqrt(5.f) * (6 * u * u - 0.5f) * step * quadratic[t];
        }
    });
    vectorized([in, out, leaked = d_linear.forward(), count = d_subcarriers] {
        for (int m = 0; m < count; ++m)
            out[m] = in[m] - leaked[m];
    });
}

void CarrierInterference::subtract_most(const ComplexLanes* slope, const ComplexLanes* curvature,
                                        const ComplexLanes* sent, const ComplexLanes* in,
                                        ComplexLanes* out) const
{
    // leak(d) is nearly j√3 / (πd) − √3 / K. By least squares up to d = 1,000, the sum of
    // weight · pole^(d − 1) matches 1 / d to within 0.2% of its energy.
    constexpr int order = 3;
    static constexpr float poles[order] = {0.37156f, 0.88461f, 0.99223f};
    static constexpr float weights[order] = {0.71944f, 0.25088f, 0.02638f};
    vectorized([=, count = d_subcarriers, common_share = std::sqrt(3.f) / d_linear.size()] {
        ComplexLanes total{};
        const auto sweep = [&](int m, int step, const ComplexLanes* from,
                               const ComplexLanes& common) {
            ComplexLanes states[order] = {};
            for (int done = 0; done < count; ++done, m += step) {
                const ComplexLanes leaking = slope[m] * sent[m];
                ComplexLanes rest = from[m] + common;
#pragma GCC unroll 3
                for (int i = 0; i < order; ++i) {
                    const float factor = step * weights[i] * float(std::sqrt(3.0) / pi);
                    rest = {rest.re + factor * states[i].im, rest.im - factor * states[i].re};
                    states[i] = poles[i] * states[i] + leaking;
                }
                total += leaking;
                out[m] = rest;
            }
        };
        sweep(count - 1, -1, in, ComplexLanes{});
        sweep(0, 1, out, common_share * total);
        if (!curvature)
            return;
        // H_2 leaks 3√5 / (πd)², of which the nearest two on either side hold 98%.
        const float nearest = float(3 * std::sqrt(5.0) / (pi * pi));
        ComplexLanes around[5] = {};
        for (int m = -2; m < count; ++m) {
#pragma GCC unroll 4
            for (int i = 0; i < 4; ++i)
                around[i] = around[i + 1];
            around[4] = m + 2 < count ? curvature[m + 2] * sent[m + 2] : ComplexLanes{};
            if (m >= 0)
                out[m] -= nearest * (around[1] + around[3] + 0.25f * (around[0] + around[4]));
        }
    });
}

void CarrierInterference::add_spill(const Lanes* powers, int reach, Lanes* noise) const
{
    // The power falls as 3 / (π·distance)². Past the nearest few, the symbol's mean stands in.
    constexpr int near_count = 4;
    std::array<float, near_count> shares{};
    float far_share = 1;
    for (int distance = 1; distance <= reach + near_count; ++distance) {
        const float share = float(3 / (pi * pi * distance * distance));
        far_share -= 2 * share;
        if (distance > reach)
            shares[distance - reach - 1] = share;
    }
    vectorized([=, count = d_subcarriers] {
        Lanes far{};
        for (int m = 0; m < count; ++m)
            far += powers[m];
        far = far * (far_share / count);
        for (int m = 0; m < count; ++m) {
            Lanes sum = noise[m] + far;
#pragma GCC unroll 4
            for (int i = 0; i < near_count; ++i)
                sum += shares[i] * (powers[m - reach - 1 - i] + powers[m + reach + 1 + i]);
            noise[m] = sum;
        }
    });
}

} // namespace gr::otfs_window::kernel
