// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/types.h>

namespace gr::otfs_window::kernel
{

/*!
 * The conditioner's steps advance in whole chunks. Their loops then have no remainders, which
 * would round differently as the stream is cut differently.
 */
constexpr int chunk_len = 16;

/*! Samples by their index in the stream. */
struct StreamView {
    gr_complex* data;
    int64_t first_sample;

    Samples at(int64_t first, int64_t count) const
    {
        return {data + (first - first_sample), std::size_t(count)};
    }
};

} // namespace gr::otfs_window::kernel
