// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/frame_format.h>

#include "support/vector_math.h"

#include <algorithm>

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

/*! How many symbols to take through several steps at once. It divides their number. */
inline int symbols_in_cache(const FrameFormat& frame)
{
    constexpr int cached_samples = 1024;
    int count = std::clamp(cached_samples / frame.fft_size(), 1, frame.doppler_bins());
    while (frame.doppler_bins() % count != 0)
        --count;
    return count;
}

/*! Row `index` of a row-major matrix. */
template <class Matrix>
auto row_of(Matrix&& matrix, std::size_t index, std::size_t columns)
{
    return Span<std::remove_pointer_t<decltype(matrix.data())>>(matrix.data() + index * columns,
                                                                columns);
}

} // namespace gr::otfs_window::kernel
