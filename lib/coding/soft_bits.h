// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/rate_matching.h"

/*! \file Between soft bits as they are sent and the layered decoder's codeword of bytes. */
namespace gr::otfs_window::ldpc
{

class SoftBitGatherer
{
public:
    /*! Bits that were not sent get 0. `earlier`, if not empty, holds a sum for each to start from.
     */
    void gather(const RateMatching& matching, const float* soft_bits, Span<const float> earlier,
                Span<int8_t> codeword);

private:
    std::array<float, max_columns * max_lifting_size> d_sums{};
};

/*! Adds each soft bit, clipped, to the sum for its place in the codeword. */
void add_soft_bits(const RateMatching& matching, const float* soft_bits, float* sums);

void scatter_soft_bits(const RateMatching& matching, const int8_t* codeword, float* soft_bits);

} // namespace gr::otfs_window::ldpc
