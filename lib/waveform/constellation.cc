// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/constellation.h>

#include "support/fast_math.h"
#include "support/require.h"
#include "support/simd.h"
#include "waveform/constellation_axis.h"

#include <algorithm>
#include <cmath>

namespace gr::otfs_window::kernel
{
namespace
{

// Soft bits are computed a plane at a time and interleaved after, so that both loops vectorise.
constexpr std::size_t chunk_symbols = 256;
constexpr float largest_soft_bit = 80;

inline float limited(float soft_bit)
{
    return soft_bit == soft_bit
               ? std::copysign(at_most(std::abs(soft_bit), largest_soft_bit), soft_bit)
               : 0;
}

/*! ln(above / below), for a ratio from ½ to 2. */
inline float log_of_ratio(float above, float below)
{
    const float s = (above - below) / (above + below), s2 = s * s;
    return s * (2 + s2 * (2 / 3.f + s2 * (2 / 5.f + s2 * (2 / 7.f + s2 * (2 / 9.f)))));
}

/*!
 * Four levels in closed form, at half the cost. For a positive value, levels 3, 1, −1 and −3 have
 * the log-likelihoods d − c, 0, −d and −2d − c.
 */
template <class A>
void demap_four_levels(const float* __restrict in, std::size_t count, float precision,
                       float* __restrict sign_bits, float* __restrict size_bits)
{
    const float c = 8 * A::unit * A::unit * precision;
    const float exp_c = small_exp(c);
    const float slope = 4 * A::unit * precision;
    // Short loops, since one long chain of dependent steps would leave the processor waiting.
    alignas(64) float ds[2 * chunk_symbols], exp_ds[2 * chunk_symbols],
        exp_outers[2 * chunk_symbols];
    for (std::size_t i = 0; i < count; ++i)
        ds[i] = slope * std::abs(in[i]);
    for (std::size_t i = 0; i < count; ++i) {
        exp_ds[i] = small_exp(ds[i]);
        exp_outers[i] = small_exp(std::abs(ds[i] - c));
    }
    for (std::size_t i = 0; i < count; ++i) {
        sign_bits[i] = log_of_ratio(1 + exp_outers[i], 1 + exp_ds[i] * exp_c);
        size_bits[i] = log_of_ratio(1 - exp_ds[i] * (1 - exp_ds[i]), 1);
    }
    for (std::size_t i = 0; i < count; ++i) {
        const float sign = ds[i] + larger(ds[i] - c, 0) + sign_bits[i];
        sign_bits[i] = limited(std::copysign(sign, -in[i]));
        size_bits[i] = limited(ds[i] - c + size_bits[i]);
    }
}

template <class A>
void demap_by_sums(const float* __restrict in, std::size_t count, float precision,
                   float (*__restrict planes)[2 * chunk_symbols])
{
    for (std::size_t i = 0; i < count; ++i) {
        float sums[A::bits][2] = {};
        A::for_each_likelihood(in[i], precision, [&](int label, float likelihood) {
#pragma GCC unroll 4
            for (int b = 0; b < A::bits; ++b)
                sums[b][label >> b & 1] += likelihood;
        });
#pragma GCC unroll 4
        for (int b = 0; b < A::bits; ++b)
            planes[b][i] = fast_log(sums[b][1] / sums[b][0]);
    }
}

template <class A>
void demap_axis(const float* __restrict in, std::size_t count, float precision,
                float* __restrict out)
{
    if constexpr (A::bits == 1) {
        for (std::size_t i = 0; i < count * A::axes; ++i) {
            out[i] = limited(-4 * A::unit * precision * in[i * (2 / A::axes)]);
        }
        return;
    }
    alignas(64) float planes[A::bits][2 * chunk_symbols];
    for (std::size_t first = 0; first < count; first += chunk_symbols) {
        const std::size_t length = std::min(chunk_symbols, count - first);
        if constexpr (A::bits == 2)
            demap_four_levels<A>(in + 2 * first, 2 * length, precision, planes[0], planes[1]);
        else
            demap_by_sums<A>(in + 2 * first, 2 * length, precision, planes);
        for (std::size_t i = 0; i < length; ++i) {
#pragma GCC unroll 4
            for (int b = 0; b < A::bits; ++b)
                std::memcpy(out + 2 * ((first + i) * A::bits + b), &planes[b][2 * i], 8);
        }
    }
}

float precision_of(float variance) { return 1 / larger(variance, 1e-20f); }

} // namespace

void map_bits(Modulation modulation, Span<const uint8_t> bits, Samples symbols)
{
    require_size("the bits", bits.size(), symbols.size() * bits_per_symbol(modulation));
    with_axis(modulation, [&](auto axis) {
        using A = decltype(axis);
        vectorized([in = bits.data(), out = floats(symbols.data()), count = symbols.size()] {
#pragma omp simd
            for (std::size_t i = 0; i < count; ++i) {
                const auto level = [=](int part) {
                    return A::unit * A::steps_of([=](int bit) {
                               return float(1 - 2 * (in[(i * A::bits + bit) * A::axes + part] & 1));
                           });
                };
                out[2 * i] = level(0);
                out[2 * i + 1] = A::axes == 2 ? level(1) : 0;
            }
        });
    });
}

std::vector<gr_complex> constellation_points(Modulation modulation)
{
    const int width = bits_per_symbol(modulation);
    std::vector<gr_complex> points(1 << width);
    std::vector<uint8_t> bits(points.size() * width);
    for (std::size_t i = 0; i < bits.size(); ++i)
        bits[i] = i / width >> (width - 1 - i % width) & 1;
    map_bits(modulation, bits, points);
    return points;
}

void demap_symbols(Modulation modulation, ConstSamples symbols, float variance,
                   Span<float> soft_bits)
{
    require_size("the soft bits", soft_bits.size(), symbols.size() * bits_per_symbol(modulation));
    with_axis(modulation, [&](auto axis) {
        vectorized([=, precision = precision_of(variance)] {
            demap_axis<decltype(axis)>(floats(symbols.data()), symbols.size(), precision,
                                       soft_bits.data());
        });
    });
}

float denoise_symbols(Modulation modulation, ConstSamples symbols, float variance, Samples means)
{
    require_size("the means", means.size(), symbols.size());
    const float total = with_axis(modulation, [&](auto axis) {
        using A = decltype(axis);
        return vectorized([in = floats(symbols.data()), out = floats(means.data()),
                           count = 2 * means.size(), precision = precision_of(variance)] {
            float sum = 0;
#pragma omp simd reduction(+ : sum)
            for (std::size_t i = 0; i < count; ++i) {
                const float used = A::axes == 2 ? 1.f : float(1 - (int(i) & 1));
                sum += used * denoise_value<A>(in[i], precision, out[i]);
                out[i] *= used;
            }
            return sum;
        });
    });
    return total / std::max<std::size_t>(means.size(), 1);
}

float expect_symbols(Modulation modulation, Span<const float> soft_bits, Samples means)
{
    require_size("the soft bits", soft_bits.size(), means.size() * bits_per_symbol(modulation));
    const float total = with_axis(modulation, [&](auto axis) {
        using A = decltype(axis);
        return vectorized(
            [in = soft_bits.data(), out = floats(means.data()), count = means.size()] {
                constexpr int width = A::bits * A::axes;
                alignas(64) float signs[chunk_symbols * width];
                float sum = 0;
                for (std::size_t first = 0; first < count; first += chunk_symbols) {
                    const std::size_t length = std::min(chunk_symbols, count - first);
                    for (std::size_t i = 0; i < length * width; ++i)
                        signs[i] = 2 / (1 + fast_exp(in[first * width + i])) - 1;
#pragma omp simd reduction(+ : sum)
                    for (std::size_t i = 0; i < length; ++i) {
#pragma GCC unroll 2
                        for (int part = 0; part < 2; ++part) {
                            const auto sign = [s = signs + i * width + part](int bit) {
                                return s[bit * A::axes];
                            };
                            const float steps = part < A::axes ? A::steps_of(sign) : 0;
                            out[2 * (first + i) + part] = A::unit * steps;
                            if (part < A::axes)
                                sum += A::unit * A::unit *
                                       larger(A::mean_square_steps_of(sign) - steps * steps, 0);
                        }
                    }
                }
                return sum;
            });
    });
    return total / std::max<std::size_t>(means.size(), 1);
}

} // namespace gr::otfs_window::kernel
