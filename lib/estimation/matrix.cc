// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/matrix.h"

#include "support/simd.h"

#include <algorithm>
#include <cstring>

namespace gr::otfs_window::kernel
{
namespace
{

/*! A register of complex values. A type wider than the SIMD level's would live in memory. */
struct NarrowLanes {
    using Vector = float __attribute__((vector_size(16)));
    static constexpr int count = 2;
    static void add_times_j(const Vector& v, Vector& sum)
    {
        sum += Vector{v[1], v[0], v[3], v[2]} * Vector{-1, 1, -1, 1};
    }
};
struct WideLanes {
    using Vector = float __attribute__((vector_size(32)));
    static constexpr int count = 4;
    static void add_times_j(const Vector& v, Vector& sum)
    {
        sum += Vector{v[1], v[0], v[3], v[2], v[5], v[4], v[7], v[6]} *
               Vector{-1, 1, -1, 1, -1, 1, -1, 1};
    }
};

constexpr int tile_weights = 4;

/*! sums[w] = Σ_i weights[w][i · step] · (two registers of right[i], from `column` on). */
template <class Lanes>
inline void multiply_tile(const std::array<const float*, tile_weights>& weights, int step,
                          MatrixView<const gr_complex> right, int column,
                          typename Lanes::Vector (&sums)[tile_weights][2])
{
    for (int i = 0; i < right.rows; ++i) {
        typename Lanes::Vector low, high;
        std::memcpy(&low, right.row(i) + column, sizeof low);
        std::memcpy(&high, right.row(i) + column + Lanes::count, sizeof high);
#pragma GCC unroll 4
        for (int w = 0; w < tile_weights; ++w) {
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
    constexpr int parts = std::is_same_v<T, float> ? 1 : 2, tile_rows = tile_weights / parts;
    constexpr int tile_columns = 2 * Lanes::count;
    for (int next = 0; next < out.columns; next += tile_columns) {
        // A ragged edge repeats part of its neighbour, and a ragged bottom the last row.
        const int column = std::min(next, out.columns - tile_columns);
        for (int first = 0; first < out.rows; first += tile_rows) {
            std::array<const float*, tile_weights> weights{};
#pragma GCC unroll 4
            for (int w = 0; w < tile_weights; ++w) {
                const T* row = left.row(std::min(first + w / parts, out.rows - 1));
                weights[w] = reinterpret_cast<const float*>(row) + w % parts;
            }
            typename Lanes::Vector sums[tile_weights][2] = {};
            multiply_tile<Lanes>(weights, parts, right, column, sums);
#pragma GCC unroll 8
            for (int piece = 0; piece < 2 * tile_rows; ++piece) {
                const int row = piece / 2, half = piece % 2;
                auto sum = sums[row * parts][half];
                if constexpr (parts == 2)
                    Lanes::add_times_j(sums[row * parts + 1][half], sum);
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
    if (out.columns >= 2 * WideLanes::count && simd_level() != SimdLevel::plain)
        return vectorized([=] { multiply_tiled<WideLanes>(left, right, out); });
    if (out.columns >= 2 * NarrowLanes::count)
        return vectorized([=] { multiply_tiled<NarrowLanes>(left, right, out); });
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
