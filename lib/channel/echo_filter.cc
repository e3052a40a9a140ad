// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/echo_filter.h"

#include "channel/interpolator.h"
#include "support/phasor.h"
#include "support/require.h"
#include "support/simd.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{
namespace
{

constexpr int echo_tap_count = 32, echo_centre_tap = echo_tap_count / 2 - 1, echo_row_count = 256;
using EchoTaps = std::array<float, echo_tap_count>;
using EchoRows = std::array<EchoTaps, echo_row_count + 1>;
using EchoPlane = std::array<float, echo_block_len>;

const EchoRows& echo_rows()
{
    static const EchoRows rows = [] {
        // Kaiser's rule gives 90 dB, and a transition of ±0.09 about half the sample rate.
        constexpr double beta = 9;
        EchoRows made{};
        for (int row = 0; row <= echo_row_count; ++row) {
            for (int k = 0; k < echo_tap_count; ++k)
                made[row][k] = windowed_sinc(k - echo_centre_tap - double(row) / echo_row_count,
                                             echo_tap_count, beta);
        }
        return made;
    }();
    return rows;
}

/*! The parts of an echo over one block. */
struct EchoBlock {
    EchoBlock(ConstSamples sent, const EchoShape& shape, const EchoRows& rows, int64_t first)
    {
        const double u = double(first) - shape.centre;
        const double place = double(first) - shape.delay - shape.drift * (u + echo_block_len / 2.0);
        const double whole = std::floor(place), row = (place - whole) * echo_row_count;
        const int below = std::min(int(row), echo_row_count - 1);
        for (int k = 0; k < echo_tap_count; ++k) {
            const float step = rows[below + 1][k] - rows[below][k];
            taps[k] = rows[below][k] + float(row - below) * step;
            slope_taps[k] = -echo_row_count * step;
        }

        const int64_t start = int64_t(whole) - echo_centre_tap;
        const int64_t end = std::min<int64_t>(x_re.size(), int64_t(sent.size()) - start);
        const float* x = floats(sent.data());
        for (int64_t i = std::max<int64_t>(-start, 0); i < end; ++i) {
            x_re[i] = x[2 * (start + i)];
            x_im[i] = x[2 * (start + i) + 1];
        }

        const auto phase = [](double rad) { return coarse(phase_of(rad / (2 * pi))); };
        const uint32_t at_start = phase(u * (shape.rad_per_sample + u * shape.rad_per_sample2));
        const uint32_t step =
            phase(shape.rad_per_sample + (2 * u + echo_block_len) * shape.rad_per_sample2);
#pragma omp simd
        for (int i = 0; i < echo_block_len; ++i) {
            const Phasor turn = phasor_of(at_start + step * i);
            turn_re[i] = turn.re;
            turn_im[i] = turn.im;
        }
    }

    void filter(const EchoTaps& weights, EchoPlane& re, EchoPlane& im) const
    {
#pragma omp simd
        for (int i = 0; i < echo_block_len; ++i) {
            float sum_re = 0, sum_im = 0;
#pragma GCC unroll 32
            for (int k = 0; k < echo_tap_count; ++k) {
                sum_re += weights[k] * x_re[i + k];
                sum_im += weights[k] * x_im[i + k];
            }
            re[i] = sum_re * turn_re[i] - sum_im * turn_im[i];
            im[i] = sum_re * turn_im[i] + sum_im * turn_re[i];
        }
    }

    gr_complex match(const EchoTaps& weights, const float* y, int count) const
    {
        EchoPlane re, im;
        filter(weights, re, im);
        float sum_re = 0, sum_im = 0;
#pragma omp simd reduction(+ : sum_re, sum_im)
        for (int64_t i = 0; i < count; ++i) {
            sum_re += re[i] * y[2 * i] + im[i] * y[2 * i + 1];
            sum_im += re[i] * y[2 * i + 1] - im[i] * y[2 * i];
        }
        return {sum_re, sum_im};
    }

    EchoTaps taps, slope_taps;
    std::array<float, echo_block_len + echo_tap_count> x_re{}, x_im{};
    EchoPlane turn_re, turn_im;
};

void require_echo_shape(const EchoShape& shape)
{
    for (const double value :
         {shape.centre, shape.delay, shape.drift, shape.rad_per_sample, shape.rad_per_sample2})
        require_range("an echo's parameter", value, -1e9, 1e9);
}

} // namespace

void add_echo(ConstSamples sent, const EchoShape& shape, gr_complex gain, Samples received)
{
    require_echo_shape(shape);
    vectorized([&, &rows = echo_rows()] {
        for (std::size_t first = 0; first < received.size(); first += echo_block_len) {
            const EchoBlock block(sent, shape, rows, first);
            EchoPlane re, im;
            block.filter(block.taps, re, im);
            const int64_t count = std::min<std::size_t>(echo_block_len, received.size() - first);
            float* y = floats(&received[first]);
#pragma omp simd
            for (int64_t i = 0; i < count; ++i) {
                y[2 * i] += gain.real() * re[i] - gain.imag() * im[i];
                y[2 * i + 1] += gain.real() * im[i] + gain.imag() * re[i];
            }
        }
    });
}

void match_echo(ConstSamples sent, const EchoShape& shape, ConstSamples received, Samples matches,
                Samples delay_slopes)
{
    require_echo_shape(shape);
    const std::size_t blocks = (received.size() + echo_block_len - 1) / echo_block_len;
    require_size("the matches", matches.size(), blocks);
    require_size("the slopes", delay_slopes.size(), blocks);
    vectorized([&, &rows = echo_rows()] {
        for (std::size_t b = 0; b < blocks; ++b) {
            const std::size_t first = b * echo_block_len;
            const EchoBlock block(sent, shape, rows, first);
            const int count = std::min<std::size_t>(echo_block_len, received.size() - first);
            matches[b] = block.match(block.taps, floats(&received[first]), count);
            delay_slopes[b] = block.match(block.slope_taps, floats(&received[first]), count);
        }
    });
}

} // namespace gr::otfs_window::kernel
