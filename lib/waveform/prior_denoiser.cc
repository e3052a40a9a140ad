// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/constellation.h>

#include "support/require.h"
#include "support/simd.h"
#include "waveform/constellation_axis.h"

namespace gr::otfs_window::kernel
{
namespace
{

constexpr std::size_t denoised_chunk_len = 256;

/*! One axis's posterior mean, with each bit's prior in a plane of its own. \return its variance. */
template <class A>
inline float denoise_with_priors(float value, float precision, const float* priors, float& mean)
{
    float metrics[A::levels], best = -3e38f;
    metrics[0] = 0;
#pragma GCC unroll 4
    for (int bit = 0; bit < A::bits; ++bit) {
#pragma GCC unroll 8
        for (int label = 0; label < 1 << bit; ++label)
            metrics[label + (1 << bit)] = metrics[label] + priors[bit * 2 * denoised_chunk_len];
    }
#pragma GCC unroll 16
    for (int label = 0; label < A::levels; ++label) {
        metrics[label] -= A::level(label) * (A::level(label) - 2 * value) * precision;
        best = larger(metrics[label], best);
    }
    float total = 0, first_moment = 0, second_moment = 0;
#pragma GCC unroll 16
    for (int label = 0; label < A::levels; ++label) {
        const float weight = small_exp(best - metrics[label]);
        total += weight;
        first_moment += weight * A::level(label);
        second_moment += weight * (A::level(label) * A::level(label));
    }
    const float inverse = 1 / total, result = first_moment * inverse;
    mean = result;
    return larger(second_moment * inverse - result * result, 0);
}

template <class A>
float denoise_chunk(const float* __restrict in, const float* __restrict prior_bits,
                    std::size_t count, float precision, float* __restrict out)
{
    alignas(64) float planes[A::bits][2 * denoised_chunk_len];
    for (std::size_t i = 0; i < count; ++i) {
#pragma GCC unroll 4
        for (int bit = 0; bit < A::bits; ++bit) {
            if constexpr (A::axes == 2)
                std::memcpy(&planes[bit][2 * i], prior_bits + 2 * (i * A::bits + bit), 8);
            else
                planes[bit][2 * i] = planes[bit][2 * i + 1] = prior_bits[i];
        }
    }
    alignas(64) float variances[2 * denoised_chunk_len];
    for (std::size_t i = 0; i < 2 * count; ++i)
        variances[i] = denoise_with_priors<A>(in[i], precision, &planes[0][i], out[i]);
    for (std::size_t i = 0; A::axes == 1 && i < count; ++i)
        out[2 * i + 1] = variances[2 * i + 1] = 0;
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (std::size_t i = 0; i < 2 * count; ++i)
        sum += variances[i];
    return sum;
}

} // namespace

float denoise_symbols(Modulation modulation, ConstSamples symbols, float variance,
                      Span<const float> prior_bits, Samples means)
{
    if (prior_bits.empty())
        return denoise_symbols(modulation, symbols, variance, means);
    const std::size_t width = bits_per_symbol(modulation);
    require_size("the means", means.size(), symbols.size());
    require_size("the prior bits", prior_bits.size(), symbols.size() * width);
    const float total = with_axis(modulation, [&](auto axis) {
        return vectorized([=, precision = 1 / larger(variance, 1e-20f)] {
            float sum = 0;
            for (std::size_t first = 0; first < symbols.size(); first += denoised_chunk_len)
                sum += denoise_chunk<decltype(axis)>(
                    floats(&symbols[first]), &prior_bits[first * width],
                    std::min(denoised_chunk_len, symbols.size() - first), precision,
                    floats(&means[first]));
            return sum;
        });
    });
    return total / symbols.size();
}

} // namespace gr::otfs_window::kernel
