// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/matrix.h"

#include "support/float_lanes.h"

#include <algorithm>
#include <cstring>
#include <utility>

namespace gr::otfs_window::kernel
{
namespace
{

/*! A register of complex values. A type wider than the SIMD level's would live in memory. */
template <int lane_count, int register_count>
struct ComplexRegister {
    static constexpr int count = lane_count;
    using Vector = typename FloatLanes<2 * count>::Vector;

    /*! A tile has two sums for each weight, and they take up to three registers in four. */
    template <class T>
    static constexpr int tile_weights = register_count*(std::is_same_v<T, float> ? 2 : 3) / 8;

    template <int... lane>
    static void add_times_j(const Vector& v, Vector& sum, std::integer_sequence<int, lane...>)
    {
        sum += Vector{v[lane ^ 1]...} * Vector{(lane % 2 == 0 ? -1.f : 1.f)...};
    }
};
using NarrowLanes = ComplexRegister<2, 16>;
using Avx2Lanes = ComplexRegister<4, 16>;
using Avx512Lanes = ComplexRegister<8, 32>;

/*! sums[w] = Σ_i weights[w][i · step] · (two registers of right[i], from `column` on). */
template <class Lanes, std::size_t tile_weights>
inline void multiply_tile(const std::array<const float*, tile_weights>& weights, int step,
                          MatrixView<const gr_complex> right, int column,
                          typename Lanes::Vector (&sums)[tile_weights][2])
{
    for (int i = 0; i < right.rows; ++i) {
        typename Lanes::Vector low, high;
        std::memcpy(&low, right.row(i) + column, sizeof low);
        std::memcpy(&high, right.row(i) + column + Lanes::count, sizeof high);
#pragma GCC unroll 12
        for (std::size_t w = 0; w < tile_weights; ++w) {
            sums[w][0] += weights[w][i * step] * low;
            sums[w][1] += weights[w][i * step] * high;
        }
    }
}

/*! A complex row on the left is two real ones: its real and its imaginary parts. */
template <class Lanes, class T>
void multiply_tiled(MatrixView<const T> left, MatrixView<const gr_complex> right,
                    MatrixView<gr_complex> out)
{
    constexpr int tile_weights = Lanes::template tile_weights<T>;
    constexpr int parts = std::is_same_v<T, float> ? 1 : 2, tile_rows = tile_weights / parts;
    constexpr int tile_columns = 2 * Lanes::count;
    for (int next = 0; next < out.columns; next += tile_columns) {
        // A ragged edge repeats part of its neighbour, and a ragged bottom the last row.
        const int column = std::min(next, out.columns - tile_columns);
        for (int first = 0; first < out.rows; first += tile_rows) {
            std::array<const float*, tile_weights> weights{};
#pragma GCC unroll 12
            for (int w = 0; w < tile_weights; ++w) {
                const T* row = left.row(std::min(first + w / parts, out.rows - 1));
                weights[w] = reinterpret_cast<const float*>(row) + w % parts;
            }
            typename Lanes::Vector sums[tile_weights][2] = {};
            multiply_tile<Lanes>(weights, parts, right, column, sums);
#pragma GCC unroll 16
            for (int piece = 0; piece < 2 * tile_rows; ++piece) {
                const int row = piece / 2, half = piece % 2;
                auto sum = sums[row * parts][half];
                if constexpr (parts == 2)
                    Lanes::add_times_j(sums[row * parts + 1][half], sum,
                                       std::make_integer_sequence<int, 2 * Lanes::count>());
                std::memcpy(floats(out.row(std::min(first + row, out.rows - 1)) + column +
                                   Lanes::count * half),
                            &sum, sizeof sum);
            }
        }
    }
}

template <class T>
void multiply_any(MatrixView<const T> left, MatrixView<const gr_complex> right,
                  MatrixView<gr_complex> out)
{
#if defined(__x86_64__)
    if (out.columns >= 2 * Avx512Lanes::count && simd_level() == SimdLevel::avx512)
        return run_avx512([=] { multiply_tiled<Avx512Lanes>(left, right, out); });
    if (out.columns >= 2 * Avx2Lanes::count && simd_level() != SimdLevel::plain)
        return run_avx2([=] { multiply_tiled<Avx2Lanes>(left, right, out); });
#endif
    if (out.columns >= 2 * NarrowLanes::count)
        return multiply_tiled<NarrowLanes>(left, right, out);
    for (int row = 0; row < out.rows; ++row) {
        for (int column = 0; column < out.columns; ++column) {
            gr_complex sum = 0;
            for (int i = 0; i < right.rows; ++i)
                sum += left.row(row)[i] * right.row(i)[column];
            out.row(row)[column] = sum;
        }
    }
}

} // namespace

void multiply(MatrixView<const gr_complex> left, MatrixView<const gr_complex> right,
              MatrixView<gr_complex> out)
{
    multiply_any(left, right, out);
}

void multiply(MatrixView<const float> left, MatrixView<const gr_complex> right,
              MatrixView<gr_complex> out)
{
    multiply_any(left, right, out);
}

} // namespace gr::otfs_window::kernel
