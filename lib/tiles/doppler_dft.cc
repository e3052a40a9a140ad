// SPDX-License-Identifier: GPL-3.0-or-later
#include "tiles/doppler_dft.h"

#include "support/require.h"

#if defined(__x86_64__)
#include <immintrin.h>
#endif

namespace gr::otfs_window::kernel
{
namespace
{

constexpr int stage_count = 4;

#if defined(__x86_64__)
/*! Stockham's algorithm, at half the cost of the matrix. */
OTFS_AVX512 void transform_in_registers(const DopplerDft::Stage* stages, float scale,
                                        const ComplexLanes* in, int rows, ComplexLanes* out)
{
    __m512i lows[stage_count], highs[stage_count];
    __m512 cosines[stage_count], sines[stage_count];
#pragma GCC unroll 4
    for (int s = 0; s < stage_count; ++s) {
        lows[s] = _mm512_load_si512(stages[s].sources.data());
        highs[s] = _mm512_add_epi32(lows[s], _mm512_set1_epi32(lane_count / 2));
        cosines[s] = _mm512_load_ps(stages[s].twiddles.re.data()) * (s == 0 ? scale : 1);
        sines[s] = _mm512_load_ps(stages[s].twiddles.im.data());
    }
    for (int row = 0; row < rows; ++row) {
        __m512 re = _mm512_load_ps(in[row].re.data()), im = _mm512_load_ps(in[row].im.data());
#pragma GCC unroll 4
        for (int s = 0; s < stage_count; ++s) {
            const __m512 low_re = _mm512_permutex2var_ps(re, lows[s], re);
            const __m512 low_im = _mm512_permutex2var_ps(im, lows[s], im);
            const __m512 high_re = _mm512_permutex2var_ps(re, highs[s], re);
            const __m512 high_im = _mm512_permutex2var_ps(im, highs[s], im);
            re = s == 0 ? scale * low_re + cosines[s] * high_re
                        : low_re + cosines[s] * high_re - sines[s] * high_im;
            im = s == 0 ? scale * low_im + cosines[s] * high_im
                        : low_im + cosines[s] * high_im + sines[s] * high_re;
        }
        _mm512_store_ps(out[row].re.data(), re);
        _mm512_store_ps(out[row].im.data(), im);
    }
}
#endif

} // namespace

DopplerDft::DopplerDft(int symbols, bool inverse, float scale)
    : d_symbols(symbols), d_scale(scale), d_matrix(tiles_for(symbols) * symbols),
      d_stages(stage_count)
{
    const double turn = inverse ? 2 * pi : -2 * pi;
    for (int out = 0; out < symbols; ++out) {
        for (int in = 0; in < symbols; ++in)
            d_matrix[out / lane_count * symbols + in].set(
                out % lane_count, gr_complex(std::polar(double(scale), turn * out * in / symbols)));
    }
    for (int s = 0; s < stage_count; ++s) {
        const int half = 1 << s;
        for (int lane = 0; lane < lane_count; ++lane) {
            d_stages[s].sources[lane] = lane / (2 * half) * half + lane % half;
            d_stages[s].twiddles.set(lane, gr_complex(std::polar(1.0, turn * lane / (2 * half))));
        }
    }
}

void DopplerDft::add(const ComplexLanes* in, int in_tile, int rows, ComplexLanes* out,
                     int out_tile) const
{
#if defined(__x86_64__)
    if (works_in_place())
        return transform_in_registers(d_stages.data(), d_scale, in, rows, out);
#endif
    const int first = in_tile * lane_count;
    multiply_lanes(StridedMatrix::of_lanes(in, rows, std::min(lane_count, d_symbols - first)),
                   &d_matrix[out_tile * d_symbols + first], out, in_tile > 0);
}

} // namespace gr::otfs_window::kernel
