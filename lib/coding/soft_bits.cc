// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/soft_bits.h"

#include "coding/layered_decoder.h"
#include "support/fast_math.h"

namespace gr::otfs_window::ldpc
{
namespace
{

using kernel::same_bits;
using Run = std::array<int8_t, RateMatching::longest_run * largest_bits_per_symbol>;

/*! Limits the magnitude and turns NaN into 0, in integer operations, which vectorise best. */
inline float clipped(float value)
{
    constexpr int32_t magnitude_mask = 0x7fffffff, infinity = 0x7f800000;
    const auto bits = same_bits<int32_t>(value);
    const int32_t size = bits & magnitude_mask;
    const int32_t limited = std::min(size, same_bits<int32_t>(channel_limit / steps_per_nat));
    return same_bits<float>((limited & -int32_t(size <= infinity)) | (bits & ~magnitude_mask));
}

inline void quantise(const float* soft_bits, int count, int8_t* steps)
{
    // Adding this leaves the nearest integer in the lowest bits.
    constexpr float rounder = 3 << 22;
#pragma omp simd
    for (int i = 0; i < count; ++i)
        steps[i] = int8_t(same_bits<int32_t>(rounder - steps_per_nat * clipped(soft_bits[i])));
}

} // namespace

void SoftBitGatherer::gather(const RateMatching& matching, const float* soft_bits,
                             Span<const float> earlier, Span<int8_t> codeword)
{
    if (matching.repeats_bits() || !earlier.empty()) {
        // Repeats are added before rounding, which would lose many weak ones.
        if (earlier.empty())
            std::fill_n(d_sums.begin(), codeword.size(), 0.0F);
        else
            std::copy_n(earlier.begin(), codeword.size(), d_sums.begin());
        add_soft_bits(matching, soft_bits, d_sums.data());
        return quantise(d_sums.data(), codeword.size(), codeword.data());
    }
    std::fill(codeword.begin(), codeword.end(), 0);
    kernel::vectorized([&matching, soft_bits, steps = codeword.data()] {
        matching.for_each_run([=](auto positions, int first, int count) {
            alignas(64) Run run;
            quantise(soft_bits + first, count * positions.size(), run.data());
            deinterleave(run.data(), positions, count, steps);
        });
    });
}

void add_soft_bits(const RateMatching& matching, const float* soft_bits, float* sums)
{
    matching.for_each_run([=](auto positions, int first, int count) {
        const float* run = soft_bits + first;
        for (int i = 0; i < count; ++i)
            for (const int position : positions)
                sums[position + i] += clipped(*run++);
    });
}

void scatter_soft_bits(const RateMatching& matching, const int8_t* codeword, float* soft_bits)
{
    kernel::vectorized([&matching, codeword, soft_bits] {
        matching.for_each_run([=](auto positions, int first, int count) {
            alignas(64) Run run;
            interleave(codeword, positions, count, run.data());
            const int len = count * positions.size();
            float* out = soft_bits + first;
#pragma omp simd
            for (int i = 0; i < len; ++i)
                out[i] = run[i] * (-1 / steps_per_nat);
        });
    });
}

} // namespace gr::otfs_window::ldpc
