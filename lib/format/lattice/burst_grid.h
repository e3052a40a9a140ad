// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/ldpc_decoder.h>
#include <gnuradio/otfs_window/kernel/link_config.h>

#include "format/lattice/burst_layout.h"
#include "tiles/tile_lattice.h"
#include "tiles/tile_precoder.h"

namespace gr::otfs_window::kernel
{

/*! The header's symbols in air format 2: plain OFDM, so that a longer header only adds to a
 * shorter. */
class HeaderGrid
{
public:
    explicit HeaderGrid(const FrameFormat& frame);

    int cells_per_symbol() const { return d_lattice.data_per_symbol(); }
    const TileLattice& lattice(int tile) const { return d_tile_lattices[tile]; }

    /*! Fills the header's tiles, at the frames' mean power. */
    void write(const BurstLayout& layout, ComplexTiles& tiles);
    /*! \param soft_bits of the first few symbols, in order. They are changed. */
    std::optional<BurstHeader> decode(Span<float> soft_bits, LdpcDecoder& decoder) const;
    float amplitude() const { return d_amplitude; }

private:
    FrameFormat d_frame;
    PilotLattice d_lattice;
    float d_amplitude;
    std::vector<TileLattice> d_tile_lattices;
    Scrambler d_scrambler;
    LdpcEncoder d_encoder;
    Buffer<ComplexLanes> d_rows;
};

/*! The frames' symbols in air format 2, for one number of layers. */
class PayloadGrid
{
public:
    PayloadGrid(const LinkConfig& link, int layers, FftScratch* scratch);

    /*! \param tile counts from the start of its frame, here and below */
    const TileLattice& lattice(int tile) const { return d_tile_lattices[tile]; }
    TilePrecoder& precoder() { return d_precoder; }

    /*! One tile of a layer, with no window, from the grid of a frame of so many symbols. */
    void write(const ComplexTiles& grid, int symbols, int layer, int tile, ComplexLanes* out);
    /*! The TX window for a frame of so many symbols; null if it is rectangular. */
    const ComplexLanes* window(int frame_symbols, int tile);

private:
    Window d_window;
    std::vector<TileLattice> d_tile_lattices;
    TilePrecoder d_precoder;
    std::map<int, ComplexTiles> d_windows;
};

/*! out = a · b, for the rows of a tile. May work in place. */
void multiply_rows(const ComplexLanes* a, const ComplexLanes* b, int rows, ComplexLanes* out);
/*! The tile as the second transmit antenna sends a single layer. May work in place. */
void delay_for_diversity(const FrameFormat& frame, const ComplexLanes* tile, ComplexLanes* out);

} // namespace gr::otfs_window::kernel
