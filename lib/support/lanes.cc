// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/lanes.h"

#include <algorithm>
#include <cstring>
#if defined(__x86_64__)
#include <immintrin.h>
#endif

namespace gr::otfs_window::kernel
{
namespace
{

template <int count, bool real>
OTFS_LANEWISE void multiply_lane_rows(const StridedMatrix& matrix, int first_row,
                                      const ComplexLanes* in, ComplexLanes* out, bool add)
{
    ComplexLanes sums[count];
#pragma GCC unroll 8
    for (int i = 0; i < count; ++i)
        sums[i] = add ? copied(out[first_row + i]) : ComplexLanes{};
    const float* entries = matrix.first + first_row * matrix.row_step;
    for (int column = 0; column < matrix.columns; ++column, entries += matrix.column_step) {
        const ComplexLanes x = copied(in[column]);
#pragma GCC unroll 8
        for (int i = 0; i < count; ++i) {
            sums[i] += entries[i * matrix.row_step] * x;
            if constexpr (!real) {
                const float im = entries[i * matrix.row_step + matrix.imaginary_step];
                sums[i] = {sums[i].re - im * x.im, sums[i].im + im * x.re};
            }
        }
    }
#pragma GCC unroll 8
    for (int i = 0; i < count; ++i)
        out[first_row + i] = copied(sums[i]);
}

template <int block, bool real>
OTFS_LANEWISE void multiply_in_blocks(const StridedMatrix& matrix, const ComplexLanes* in,
                                      ComplexLanes* out, bool add, int row = 0)
{
    for (; row + block <= matrix.rows; row += block)
        multiply_lane_rows<block, real>(matrix, row, in, out, add);
    if constexpr (block > 1)
        multiply_in_blocks<block / 2, real>(matrix, in, out, add, row);
}

using Quad = float __attribute__((vector_size(16)));

OTFS_LANEWISE Quad zip_low(Quad a, Quad b) { return Quad{a[0], b[0], a[1], b[1]}; }
OTFS_LANEWISE Quad zip_high(Quad a, Quad b) { return Quad{a[2], b[2], a[3], b[3]}; }

#if defined(__x86_64__)
/*! Up to 16 × 16. Four perfect shuffles of the whole block transpose it. */
template <bool whole>
OTFS_AVX512 OTFS_LANEWISE void transpose_block(const float* in, std::ptrdiff_t in_step, int rows,
                                               int columns, float* out, std::ptrdiff_t out_step)
{
    const __m512i low = _mm512_setr_epi32(0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
    const __m512i high = _mm512_add_epi32(low, _mm512_set1_epi32(8));
    __m512 block[16], next[16];
#pragma GCC unroll 16
    for (int i = 0; i < 16; ++i)
        block[i] =
            whole ? _mm512_loadu_ps(in + i * in_step)
                  : _mm512_maskz_loadu_ps((1 << columns) - 1, in + std::min(i, rows - 1) * in_step);
#pragma GCC unroll 4
    for (int round = 0; round < 4; ++round) {
#pragma GCC unroll 8
        for (int i = 0; i < 8; ++i) {
            next[2 * i] = _mm512_permutex2var_ps(block[i], low, block[i + 8]);
            next[2 * i + 1] = _mm512_permutex2var_ps(block[i], high, block[i + 8]);
        }
#pragma GCC unroll 16
        for (int i = 0; i < 16; ++i)
            block[i] = next[i];
    }
#pragma GCC unroll 16
    for (int i = 0; i < 16; ++i) {
        if (whole)
            _mm512_storeu_ps(out + i * out_step, block[i]);
        else if (i < columns)
            _mm512_mask_storeu_ps(out + i * out_step, (1 << rows) - 1, block[i]);
    }
}

OTFS_AVX512 void transpose_in_blocks(const float* in, std::ptrdiff_t in_step, int rows, int columns,
                                     float* out, std::ptrdiff_t out_step)
{
    for (int column = 0; column < columns; column += 16) {
        for (int row = 0; row < rows; row += 16) {
            const int height = std::min(rows - row, 16), width = std::min(columns - column, 16);
            const float* from = in + row * in_step + column;
            float* to = out + column * out_step + row;
            if (height == 16 && width == 16)
                transpose_block<true>(from, in_step, 16, 16, to, out_step);
            else
                transpose_block<false>(from, in_step, height, width, to, out_step);
        }
    }
}
#endif

} // namespace

void multiply_lanes(const StridedMatrix& matrix, const ComplexLanes* in, ComplexLanes* out,
                    bool add)
{
    // As many rows at once as leave their sums in registers.
    if (uses_avx512())
        vectorized([=] { multiply_in_blocks<4, false>(matrix, in, out, add); });
    else
        vectorized([=] { multiply_in_blocks<2, false>(matrix, in, out, add); });
}

void multiply_lanes_by_real(const StridedMatrix& matrix, const ComplexLanes* in, ComplexLanes* out)
{
    if (uses_avx512())
        vectorized([=] { multiply_in_blocks<8, true>(matrix, in, out, false); });
    else
        vectorized([=] { multiply_in_blocks<2, true>(matrix, in, out, false); });
}

void transpose_floats(const float* in, std::ptrdiff_t in_step, int rows, int columns, float* out,
                      std::ptrdiff_t out_step)
{
#if defined(__x86_64__)
    if (uses_avx512())
        return transpose_in_blocks(in, in_step, rows, columns, out, out_step);
#endif
    for (int column = 0; column < columns; column += 4) {
        for (int row = 0; row < rows; row += 4) {
            Quad q[4];
#pragma GCC unroll 4
            for (int i = 0; i < 4; ++i)
                std::memcpy(&q[i], in + (row + i) * in_step + column, sizeof(Quad));
            const Quad a = zip_low(q[0], q[2]), b = zip_low(q[1], q[3]);
            const Quad c = zip_high(q[0], q[2]), d = zip_high(q[1], q[3]);
            const Quad turned[4] = {zip_low(a, b), zip_high(a, b), zip_low(c, d), zip_high(c, d)};
#pragma GCC unroll 4
            for (int i = 0; i < 4; ++i)
                std::memcpy(out + (column + i) * out_step + row, &turned[i], sizeof(Quad));
        }
    }
}

void lanes_to_rows(const ComplexLanes* in, int count, ComplexLanes* out)
{
    constexpr int step = 2 * lane_count;
    transpose_floats(in->re.data(), step, lane_count, (count + 3) & ~3, out->re.data(), step);
    transpose_floats(in->im.data(), step, lane_count, (count + 3) & ~3, out->im.data(), step);
}

} // namespace gr::otfs_window::kernel
