// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/vector_math.h"

/*! \file Between one symbol's occupied subcarriers and the bins of a larger FFT. */
namespace gr::otfs_window::kernel
{

/*! Leaves the unoccupied bins as they are. */
inline void scatter_subcarriers(ConstSamples subcarriers, float factor, Samples bins)
{
    const std::size_t negative = subcarriers.size() / 2, rest = subcarriers.size() - negative;
    scale(subcarriers, factor, bins.first(rest));
    scale(subcarriers.subspan(rest), factor, bins.subspan(bins.size() - negative));
}

inline void gather_subcarriers(ConstSamples bins, float factor, Samples subcarriers)
{
    const std::size_t negative = subcarriers.size() / 2, rest = subcarriers.size() - negative;
    scale(bins, factor, subcarriers.first(rest));
    scale(bins.subspan(bins.size() - negative), factor, subcarriers.subspan(rest));
}

/*! Row `index` of a row-major matrix. */
template <class Matrix>
auto row_of(Matrix&& matrix, std::size_t index, std::size_t columns)
{
    return Span<std::remove_pointer_t<decltype(matrix.data())>>(matrix.data() + index * columns,
                                                                columns);
}

} // namespace gr::otfs_window::kernel
