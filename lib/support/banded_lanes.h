// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/lanes.h"

#include <algorithm>

/*!
 * \file
 * G = L·D·Lᴴ for a Hermitian, positive definite band matrix in each lane, a row at a time. Every
 * array needs `width` rows of zeros before its first and after its last.
 */
namespace gr::otfs_window::kernel
{

/*! Row u of the factors. */
template <int width>
struct BandRow {
    ComplexLanes left[std::max(width, 1)]; //!< L[u][u − 1 − k]
    Lanes inverse_pivot;
};

/*! Overwrites `left`, which holds G[u][u − 1 − k]. */
template <int width>
OTFS_LANEWISE void factor_band_row(ComplexLanes* left, const Lanes& diagonal, BandRow<width>* row)
{
    Lanes pivot = diagonal;
#pragma GCC unroll 16
    for (int k = width - 1; k >= 0; --k) {
        const BandRow<width>& above = row[-1 - k];
#pragma GCC unroll 16
        for (int i = width - 1; i > k; --i)
            subtract_product(left[k], left[i], conj(above.left[i - k - 1]));
        row->left[k] = above.inverse_pivot * left[k];
        pivot -= real_product(left[k], row->left[k]);
    }
    // Rounding must not make a pivot negative.
    const Lanes least = 1e-6f * diagonal;
    row->inverse_pivot = 1 / (width > 0 ? positive_part(pivot - least) + least : pivot);
}

/*! A step down through L. */
template <int width>
OTFS_LANEWISE void substitute_forward(const BandRow<width>* row, ComplexLanes* x)
{
    ComplexLanes sum = *x;
#pragma GCC unroll 16
    for (int k = width - 1; k >= 0; --k)
        subtract_product(sum, row->left[k], x[-1 - k]);
    *x = sum;
}

/*! A step up through D·Lᴴ. */
template <int width>
OTFS_LANEWISE void substitute_backward(const BandRow<width>* row, ComplexLanes* x)
{
    ComplexLanes sum = row->inverse_pivot * *x;
#pragma GCC unroll 16
    for (int k = width - 1; k >= 0; --k)
        subtract_product(sum, conj(row[1 + k].left[k]), x[1 + k]);
    *x = sum;
}

/*!
 * The diagonal of G⁻¹, from the last row up. It needs only the part of the inverse inside the band:
 * A. Erisman and W. Tinney, "On computing certain elements of the inverse of a sparse matrix",
 * Commun. ACM 18(3), 1975.
 */
template <int width>
class InverseDiagonal
{
public:
    OTFS_LANEWISE Lanes next(const BandRow<width>* row)
    {
        ComplexLanes right[size] = {};
        Lanes diagonal = row->inverse_pivot;
#pragma GCC unroll 16
        for (int k = 0; k < width; ++k) {
#pragma GCC unroll 16
            for (int i = 0; i < width; ++i) {
                const ComplexLanes factor = conj(row[1 + i].left[i]);
                if (i == k)
                    right[k] -= d_diagonal[k] * factor;
                else
                    subtract_product(right[k], factor, i < k ? d_upper[i][k] : conj(d_upper[k][i]));
            }
            diagonal -= right[k].re * row[1 + k].left[k].re - right[k].im * row[1 + k].left[k].im;
        }
#pragma GCC unroll 16
        for (int k = width - 1; k > 0; --k) {
            d_diagonal[k] = d_diagonal[k - 1];
#pragma GCC unroll 16
            for (int i = 1; i < k; ++i)
                d_upper[i][k] = d_upper[i - 1][k - 1];
            d_upper[0][k] = right[k - 1];
        }
        return d_diagonal[0] = diagonal;
    }

private:
    static constexpr int size = std::max(width, 1);
    ComplexLanes d_upper[size][size] = {}; // of the `width` rows below this one
    Lanes d_diagonal[size] = {};
};

} // namespace gr::otfs_window::kernel
