// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/soft_symbols.h"

#include <gnuradio/otfs_window/kernel/constellation.h>

#include "support/require.h"
#include "support/simd.h"
#include "waveform/constellation_axis.h"

namespace gr::otfs_window::kernel
{
namespace
{

constexpr std::size_t soft_chunk_len = 128;

/*! A run of symbols as real values, with each bit's prior in a plane of its own, to vectorise. */
template <class A, bool has_priors>
struct SoftChunk {
    SoftChunk(const NoisySymbols& symbols, std::size_t first)
        : count(std::min(soft_chunk_len, symbols.values.size() - first)),
          values(floats(&symbols.values[first]))
    {
        const float* given = &symbols.precisions[first];
        for (std::size_t i = 0; i < count; ++i)
            precisions[2 * i] = precisions[2 * i + 1] = given[i];
        const float* bits =
            symbols.prior_bits.data() + (has_priors ? first * A::bits * A::axes : 0);
        for (std::size_t i = 0; has_priors && i < count; ++i) {
#pragma GCC unroll 4
            for (int bit = 0; bit < A::bits; ++bit) {
                if constexpr (A::axes == 2)
                    std::memcpy(&planes[bit][2 * i], bits + 2 * (i * A::bits + bit), 8);
                else
                    planes[bit][2 * i] = planes[bit][2 * i + 1] = bits[i];
            }
        }
    }

    /*! The logarithm of each level's posterior, but for a constant. */
    void metrics_of(std::size_t i, float (&metrics)[A::levels]) const
    {
        metrics[0] = 0;
#pragma GCC unroll 4
        for (int bit = 0; bit < A::bits; ++bit) {
#pragma GCC unroll 8
            for (int label = 0; label < 1 << bit; ++label)
                metrics[label + (1 << bit)] = has_priors ? metrics[label] + planes[bit][i] : 0;
        }
        const float slope = 2 * values[i] * precisions[i];
#pragma GCC unroll 16
        for (int label = 0; label < A::levels; ++label)
            metrics[label] +=
                A::level(label) * slope - A::level(label) * A::level(label) * precisions[i];
    }

    std::size_t count;
    const float* values;
    alignas(64) float precisions[2 * soft_chunk_len], planes[A::bits][2 * soft_chunk_len];
};

template <class A, bool has_priors>
void denoise_chunk(const SoftChunk<A, has_priors>& chunk, float* __restrict means,
                   float* __restrict variances)
{
    alignas(64) float parts[2 * soft_chunk_len];
    const std::size_t count = chunk.count;
    for (std::size_t i = 0; i < 2 * count; ++i) {
        float metrics[A::levels], best = -3e38f;
        chunk.metrics_of(i, metrics);
#pragma GCC unroll 16
        for (int label = 0; label < A::levels; ++label)
            best = larger(metrics[label], best);
        float total = 0, first_moment = 0, second_moment = 0;
#pragma GCC unroll 16
        for (int label = 0; label < A::levels; ++label) {
            const float weight = small_exp(best - metrics[label]);
            total += weight;
            first_moment += weight * A::level(label);
            second_moment += weight * (A::level(label) * A::level(label));
        }
        const float inverse = 1 / total, mean = first_moment * inverse;
        means[i] = mean;
        parts[i] = larger(second_moment * inverse - mean * mean, 0);
    }
    for (std::size_t i = 0; i < count; ++i) {
        variances[i] = parts[2 * i] + (A::axes == 2 ? parts[2 * i + 1] : 0);
        if (A::axes == 1)
            means[2 * i + 1] = 0;
    }
}

template <class A>
void demap_chunk(const SoftChunk<A, false>& chunk, float* __restrict soft_bits)
{
    alignas(64) float planes[A::bits][2 * soft_chunk_len];
    const std::size_t count = chunk.count;
    for (std::size_t i = 0; i < 2 * count; ++i) {
        float metrics[A::levels];
        chunk.metrics_of(i, metrics);
#pragma GCC unroll 4
        for (int bit = 0; bit < A::bits; ++bit) {
            float best[2] = {metrics[0], metrics[1 << bit]};
#pragma GCC unroll 16
            for (int label = 1; label < A::levels; ++label) {
                if (label != 1 << bit)
                    best[label >> bit & 1] = larger(metrics[label], best[label >> bit & 1]);
            }
            planes[bit][i] = best[1] - best[0];
        }
    }
    for (std::size_t i = 0; i < count; ++i) {
#pragma GCC unroll 4
        for (int bit = 0; bit < A::bits; ++bit)
            std::memcpy(soft_bits + A::axes * (i * A::bits + bit), &planes[bit][2 * i],
                        4 * A::axes);
    }
}

/*! Calls use(chunk, index of its first symbol), vectorised. */
template <bool has_priors, class Use>
void for_each_soft_chunk(const NoisySymbols& symbols, Use use)
{
    const std::size_t count = symbols.values.size();
    require_size("the precisions", symbols.precisions.size(), count);
    if (has_priors)
        require_size("the prior bits", symbols.prior_bits.size(),
                     count * bits_per_symbol(symbols.modulation));
    with_axis(symbols.modulation, [&](auto axis) {
        vectorized([&] {
            for (std::size_t first = 0; first < count; first += soft_chunk_len)
                use(SoftChunk<decltype(axis), has_priors>(symbols, first), first);
        });
    });
}

} // namespace

void demap_each(const NoisySymbols& symbols, Span<float> soft_bits)
{
    const std::size_t width = bits_per_symbol(symbols.modulation);
    require_size("the soft bits", soft_bits.size(), symbols.values.size() * width);
    for_each_soft_chunk<false>(symbols, [=](const auto& chunk, std::size_t first) {
        demap_chunk(chunk, &soft_bits[first * width]);
    });
}

void denoise_each(const NoisySymbols& symbols, Samples means, Span<float> variances)
{
    require_size("the means", means.size(), symbols.values.size());
    require_size("the variances", variances.size(), means.size());
    for_each_soft_chunk<true>(symbols, [=](const auto& chunk, std::size_t first) {
        denoise_chunk(chunk, floats(&means[first]), &variances[first]);
    });
}

float denoise_symbols(Modulation modulation, ConstSamples symbols, float variance,
                      Span<const float> prior_bits, Samples means)
{
    if (prior_bits.empty())
        return denoise_symbols(modulation, symbols, variance, means);
    const std::size_t width = bits_per_symbol(modulation);
    require_size("the means", means.size(), symbols.size());
    require_size("the prior bits", prior_bits.size(), symbols.size() * width);
    std::array<float, 4 * soft_chunk_len> precisions, variances;
    precisions.fill(1 / larger(variance, 1e-20f));
    float total = 0;
    for (std::size_t first = 0; first < symbols.size(); first += precisions.size()) {
        const std::size_t count = std::min(precisions.size(), symbols.size() - first);
        denoise_each({modulation,
                      symbols.subspan(first, count),
                      {precisions.data(), count},
                      prior_bits.subspan(first * width, count * width)},
                     means.subspan(first, count), {variances.data(), count});
#pragma omp simd reduction(+ : total)
        for (std::size_t i = 0; i < count; ++i)
            total += variances[i];
    }
    return total / symbols.size();
}

} // namespace gr::otfs_window::kernel
