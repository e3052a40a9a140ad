// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/matrix.h"

#include "support/simd.h"

#include <algorithm>
#include <cstring>

namespace gr::otfs_window::kernel
{
namespace
{

using FourComplex = float __attribute__((vector_size(32)));
constexpr int tile_columns = 8, tile_weights = 4;

/*! sums[w] = Σ_i weights[w][i · step] · right[i, column … column + 7]. */
inline void multiply_tile(const std::array<const float*, tile_weights>& weights, int step,
                          MatrixView<const gr_complex> right, int column,
                          FourComplex (&sums)[tile_weights][2])
{
    for (int i = 0; i < right.rows; ++i) {
        FourComplex low, high;
        std::memcpy(&low, right.row(i) + column, sizeof low);
        std::memcpy(&high, right.row(i) + column + 4, sizeof high);
#pragma GCC unroll 4
        for (int w = 0; w < tile_weights; ++w) {
            sums[w][0] += weights[w][i * step] * low;
            sums[w][1] += weights[w][i * step] * high;
        }
    }
}

/*! A complex row on the left is two real ones: its real and its imaginary parts. */
template <class T>
void multiply_tiled(MatrixView<const T> left, MatrixView<const gr_complex> right,
                    MatrixView<gr_complex> out)
{
    constexpr int parts = sizeof(T) / sizeof(float), tile_rows = tile_weights / parts;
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
            FourComplex sums[tile_weights][2] = {};
            multiply_tile(weights, parts, right, column, sums);
#pragma GCC unroll 8
            for (int piece = 0; piece < 2 * tile_rows; ++piece) {
                const int row = piece / 2, half = piece % 2;
                FourComplex sum = sums[row * parts][half];
                if constexpr (parts == 2) {
                    const FourComplex b = sums[row * parts + 1][half];
                    sum += FourComplex{b[1], b[0], b[3], b[2], b[5], b[4], b[7], b[6]} *
                           FourComplex{-1, 1, -1, 1, -1, 1, -1, 1};
                }
                std::memcpy(
                    floats(out.row(std::min(first + row, out.rows - 1)) + column + 4 * half), &sum,
                    sizeof sum);
            }
        }
    }
}

template <class T>
void multiply_any(MatrixView<const T> left, MatrixView<const gr_complex> right,
                  MatrixView<gr_complex> out)
{
    if (out.columns >= tile_columns)
        return vectorized([=] { multiply_tiled(left, right, out); });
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
