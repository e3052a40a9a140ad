// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/vector_math.h"

#include "support/simd.h"

#include <cstring>

namespace gr::otfs_window::kernel
{
namespace
{

template <bool conjugate, bool accumulate>
void complex_product(ConstSamples a, ConstSamples b, Samples out)
{
    vectorized(
        [x = floats(a.data()), y = floats(b.data()), z = floats(out.data()), count = out.size()] {
#pragma omp simd
            for (std::size_t i = 0; i < count; ++i) {
                const float xr = x[2 * i], xi = conjugate ? -x[2 * i + 1] : x[2 * i + 1];
                const float re = xr * y[2 * i] - xi * y[2 * i + 1];
                const float im = xr * y[2 * i + 1] + xi * y[2 * i];
                z[2 * i] = accumulate ? z[2 * i] + re : re;
                z[2 * i + 1] = accumulate ? z[2 * i + 1] + im : im;
            }
        });
}

// Left to itself the compiler separates real and imaginary parts and joins them again.
template <bool accumulate>
void real_product(ConstSamples in, Span<const float> weights, Samples out)
{
    using Four = float __attribute__((vector_size(16)));
    vectorized([x = in.data(), w = weights.data(), z = out.data(), count = out.size()] {
        std::size_t i = 0;
        for (; i + 4 <= count; i += 4) {
            Four four, values[2], sums[2] = {};
            std::memcpy(&four, w + i, sizeof four);
#pragma GCC unroll 2
            for (int half = 0; half < 2; ++half) {
                std::memcpy(&values[half], x + i + 2 * half, sizeof(Four));
                if (accumulate)
                    std::memcpy(&sums[half], z + i + 2 * half, sizeof(Four));
                const float a = four[2 * half], b = four[2 * half + 1];
                sums[half] += Four{a, a, b, b} * values[half];
                std::memcpy(floats(z + i + 2 * half), &sums[half], sizeof(Four));
            }
        }
        for (; i < count; ++i)
            z[i] = accumulate ? z[i] + w[i] * x[i] : w[i] * x[i];
    });
}

} // namespace

void scale(ConstSamples in, float factor, Samples out)
{
    vectorized([x = floats(in.data()), z = floats(out.data()), factor, count = 2 * out.size()] {
#pragma omp simd
        for (std::size_t i = 0; i < count; ++i)
            z[i] = factor * x[i];
    });
}

void weigh(ConstSamples in, Span<const float> weights, Samples out)
{
    real_product<false>(in, weights, out);
}

void add_weighted(ConstSamples in, Span<const float> weights, Samples out)
{
    real_product<true>(in, weights, out);
}

void combine(float a_factor, ConstSamples a, float b_factor, ConstSamples b, Samples out)
{
    vectorized([=, x = floats(a.data()), y = floats(b.data()), z = floats(out.data()),
                count = 2 * out.size()] {
#pragma omp simd
        for (std::size_t i = 0; i < count; ++i)
            z[i] = a_factor * x[i] + b_factor * y[i];
    });
}

void add_scaled(ConstSamples in, gr_complex factor, Samples out)
{
    vectorized([x = floats(in.data()), z = floats(out.data()), fr = factor.real(),
                fi = factor.imag(), count = out.size()] {
#pragma omp simd
        for (std::size_t i = 0; i < count; ++i) {
            const float xr = x[2 * i], xi = x[2 * i + 1];
            z[2 * i] += fr * xr - fi * xi;
            z[2 * i + 1] += fr * xi + fi * xr;
        }
    });
}

void multiply(ConstSamples a, ConstSamples b, Samples out)
{
    complex_product<false, false>(a, b, out);
}

void multiply_conjugate(ConstSamples a, ConstSamples b, Samples out)
{
    complex_product<true, false>(a, b, out);
}

void add_product(ConstSamples a, ConstSamples b, Samples out)
{
    complex_product<false, true>(a, b, out);
}

void add_conjugate_product(ConstSamples a, ConstSamples b, Samples out)
{
    complex_product<true, true>(a, b, out);
}

void add_power(ConstSamples in, Span<float> out, float factor)
{
    vectorized([factor, x = floats(in.data()), z = out.data(), count = out.size()] {
#pragma omp simd
        for (std::size_t i = 0; i < count; ++i)
            z[i] += factor * (x[2 * i] * x[2 * i] + x[2 * i + 1] * x[2 * i + 1]);
    });
}

gr_complex sum_of(ConstSamples values)
{
    return vectorized([x = floats(values.data()), count = values.size()] {
        // Lanes alternate between real and imaginary parts, so the loop needs no shuffles.
        constexpr std::size_t lanes = 32;
        std::array<float, lanes> sums{};
        const std::size_t whole = 2 * count / lanes * lanes;
        for (std::size_t first = 0; first < whole; first += lanes) {
#pragma omp simd
            for (std::size_t lane = 0; lane < lanes; ++lane)
                sums[lane] += x[first + lane];
        }
        gr_complex total = 0;
        for (std::size_t lane = 0; lane < lanes; lane += 2)
            total += gr_complex(sums[lane], sums[lane + 1]);
        for (std::size_t i = whole; i < 2 * count; i += 2)
            total += gr_complex(x[i], x[i + 1]);
        return total;
    });
}

gr_complex projection(ConstSamples values, ConstSamples along)
{
    const auto sums =
        vectorized([x = floats(values.data()), p = floats(along.data()), n = values.size()] {
            float re = 0, im = 0;
#pragma omp simd reduction(+ : re, im)
            for (std::size_t i = 0; i < n; ++i) {
                re += x[2 * i] * p[2 * i] + x[2 * i + 1] * p[2 * i + 1];
                im += x[2 * i + 1] * p[2 * i] - x[2 * i] * p[2 * i + 1];
            }
            return std::array{re, im};
        });
    return {sums[0], sums[1]};
}

float real_dot(ConstSamples a, ConstSamples b)
{
    return vectorized([x = floats(a.data()), y = floats(b.data()), count = 2 * a.size()] {
        // Four sums, because each addition must wait for the one before.
        const std::size_t part = count / 64 * 16;
        float s0 = 0, s1 = 0, s2 = 0, s3 = 0;
#pragma omp simd reduction(+ : s0, s1, s2, s3)
        for (std::size_t i = 0; i < part; ++i) {
            s0 += x[i] * y[i];
            s1 += x[i + part] * y[i + part];
            s2 += x[i + 2 * part] * y[i + 2 * part];
            s3 += x[i + 3 * part] * y[i + 3 * part];
        }
#pragma omp simd reduction(+ : s0)
        for (std::size_t i = 4 * part; i < count; ++i)
            s0 += x[i] * y[i];
        return s0 + s1 + s2 + s3;
    });
}

} // namespace gr::otfs_window::kernel
