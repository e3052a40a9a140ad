// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/tabulated_denoiser.h"

#include <gnuradio/otfs_window/kernel/constellation.h>

#include "support/simd.h"
#include "waveform/constellation_axis.h"

#if defined(__x86_64__)
#include <immintrin.h>
#endif

namespace gr::otfs_window::kernel
{
namespace
{

#if defined(__x86_64__)
OTFS_AVX512 float look_up_in_registers(const float* offsets, const float* slopes, float scale,
                                       Span<const float> values, float* means)
{
    using Words = uint32_t __attribute__((vector_size(64)));
    const __m512 low_offsets = _mm512_load_ps(offsets), high_offsets = _mm512_load_ps(offsets + 16);
    const __m512 low_slopes = _mm512_load_ps(slopes), high_slopes = _mm512_load_ps(slopes + 16);
    __m512 sums{};
    for (std::size_t i = 0; i < values.size(); i += 16) {
        const auto bits = Words(_mm512_loadu_ps(&values[i]));
        const auto size = __m512(bits & 0x7fffffff);
        const __m512i piece = _mm512_maskz_cvttps_epi32(
            0xffff, _mm512_maskz_min_ps(0xffff, size * scale, _mm512_set1_ps(31)));
        const __m512 slope = _mm512_permutex2var_ps(low_slopes, piece, high_slopes);
        const __m512 mean = _mm512_permutex2var_ps(low_offsets, piece, high_offsets) + slope * size;
        _mm512_storeu_ps(means + i, __m512(Words(mean) ^ (bits & 0x80000000)));
        sums += slope;
    }
    float sum = 0;
    for (int lane = 0; lane < 16; ++lane)
        sum += sums[lane];
    return sum;
}
#endif

} // namespace

TabulatedDenoiser::TabulatedDenoiser(Modulation modulation, float variance)
{
    // Two deviations of the complex noise beyond the outer level, the mean has stopped growing.
    const float end = with_axis(modulation, [variance](auto axis) {
        return (axis.levels - 1) * axis.unit + 2 * std::sqrt(variance);
    });
    d_pieces_per_unit = (piece_count - 1) / end;
    std::array<gr_complex, piece_count / 2> pairs;
    float* knots = floats(pairs.data());
    for (int i = 0; i < piece_count; ++i)
        knots[i] = i / d_pieces_per_unit;
    denoise_symbols(modulation, pairs, variance, pairs);
    for (int i = 0; i < piece_count; ++i) {
        const float rise = i + 1 < piece_count ? knots[i + 1] - knots[i] : 0;
        d_slopes[i] = rise * d_pieces_per_unit;
        d_offsets[i] = knots[i] - rise * i;
    }
}

float TabulatedDenoiser::apply(Span<const float> values, float* means) const
{
#if defined(__x86_64__)
    if (uses_avx512())
        return look_up_in_registers(d_offsets.data(), d_slopes.data(), d_pieces_per_unit, values,
                                    means);
#endif
    return vectorized([=, offsets = d_offsets.data(), slopes = d_slopes.data(),
                       scale = d_pieces_per_unit, x = values.data()] {
        float sum = 0;
#pragma omp simd reduction(+ : sum)
        for (std::size_t i = 0; i < values.size(); ++i) {
            const float size = std::abs(x[i]);
            const int piece = int(at_most(size * scale, piece_count - 1));
            sum += slopes[piece];
            means[i] = std::copysign(offsets[piece] + slopes[piece] * size, x[i]);
        }
        return sum;
    });
}

} // namespace gr::otfs_window::kernel
