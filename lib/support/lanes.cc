// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/lanes.h"

#include <cstring>

namespace gr::otfs_window::kernel
{
namespace
{

template <int count>
OTFS_LANEWISE void multiply_lane_rows(const StridedMatrix& matrix, int first_row,
                                      const ComplexLanes* in, ComplexLanes* out, bool add)
{
    ComplexLanes sums[count];
#pragma GCC unroll 4
    for (int i = 0; i < count; ++i)
        sums[i] = add ? out[first_row + i] : ComplexLanes{};
    const float* entries = matrix.first + first_row * matrix.row_step;
    for (int column = 0; column < matrix.columns; ++column, entries += matrix.column_step) {
        const ComplexLanes x = in[column];
#pragma GCC unroll 4
        for (int i = 0; i < count; ++i) {
            const float re = entries[i * matrix.row_step];
            const float im = entries[i * matrix.row_step + matrix.imaginary_step];
            sums[i] = {sums[i].re + re * x.re - im * x.im, sums[i].im + re * x.im + im * x.re};
        }
    }
#pragma GCC unroll 4
    for (int i = 0; i < count; ++i)
        out[first_row + i] = sums[i];
}

template <int block>
OTFS_LANEWISE void multiply_in_blocks(const StridedMatrix& matrix, const ComplexLanes* in,
                                      ComplexLanes* out, bool add)
{
    int row = 0;
    for (; row + block <= matrix.rows; row += block)
        multiply_lane_rows<block>(matrix, row, in, out, add);
    for (; row < matrix.rows; ++row)
        multiply_lane_rows<1>(matrix, row, in, out, add);
}

using Quad = float __attribute__((vector_size(16)));

OTFS_LANEWISE Quad zip_low(Quad a, Quad b) { return Quad{a[0], b[0], a[1], b[1]}; }
OTFS_LANEWISE Quad zip_high(Quad a, Quad b) { return Quad{a[2], b[2], a[3], b[3]}; }

} // namespace

void multiply_lanes(const StridedMatrix& matrix, const ComplexLanes* in, ComplexLanes* out,
                    bool add)
{
    // As many rows at once as leave their sums in registers.
    if (simd_level() == SimdLevel::avx512)
        vectorized([=] { multiply_in_blocks<4>(matrix, in, out, add); });
    else
        vectorized([=] { multiply_in_blocks<2>(matrix, in, out, add); });
}

void transpose_floats(const float* in, std::ptrdiff_t in_step, int rows, int columns, float* out,
                      std::ptrdiff_t out_step)
{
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
