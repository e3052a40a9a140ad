// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "format/lattice/burst_layout.h"

namespace gr::otfs_window::kernel
{

/*!
 * From a burst's coded bits to the grids of its frames. Each frame takes symbols from all over the
 * burst, so they wait as one byte each, which keeps them in the cache.
 */
class CellMapper
{
public:
    /*! `layout` must outlive the calls that follow. */
    void begin(const BurstLayout& layout, Span<const uint8_t> coded_bits);
    void map(const BurstLayout::Frame& frame, int layer, ComplexTiles& grid);

private:
    const BurstLayout* d_layout = nullptr;
    Buffer<uint8_t> d_labels;   // bit b is the symbol's bit b
    Buffer<uint8_t> d_gathered; // [delay bin][lane], of one tile
};

} // namespace gr::otfs_window::kernel
