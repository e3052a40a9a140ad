// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/burst_header.h>
#include <gnuradio/otfs_window/kernel/frame_format.h>

#include "coding/message_plan.h"
#include "tiles/tiles.h"
#include "waveform/pilot_lattice.h"

/*! \file Where everything lies in a burst of air format 2; see docs/air-format-2.md. */
namespace gr::otfs_window::kernel
{

/*! Every fourth subcarrier is a pilot, so a header needs no knowledge of the Doppler shift. */
inline PilotLattice header_lattice(const FrameFormat& frame) { return {frame.delay_bins(), 4, 1}; }
int header_symbol_count(const FrameFormat& frame, int length_class);
/*! The limit on a burst's symbols after its header, which bounds a receiver's memory. */
int largest_symbol_count(const FrameFormat& frame);
/*! How far the second transmit antenna's copy of a single layer is delayed, cyclically. */
inline int diversity_delay_len(const FrameFormat& frame) { return (frame.prefix_len() + 5) / 6; }

/*! Types 2 and 3 are messages whose transmissions a receiver combines, in base graphs 1 and 2. */
inline std::optional<int> stated_base_graph(const BurstHeader& header)
{
    const bool stated = header.coded && (header.type == 2 || header.type == 3);
    return stated ? std::optional(header.type - 1) : std::nullopt;
}

/*! The sizes that follow from a header. */
struct BurstLayout {
    struct Frame {
        int first_tile, symbols;
        std::size_t first_cell, cells_per_layer;

        int tile_count() const { return tiles_for(symbols); }
        /*! A layer's part of anything that has a value for each cell of the burst. */
        template <class Values>
        auto cells_of(Values& values, int layer) const
        {
            return Span<std::remove_pointer_t<decltype(values.data())>>(
                values.data() + first_cell + layer * cells_per_layer, cells_per_layer);
        }
    };

    /*! \throws std::invalid_argument if the header describes no burst that this frame can carry. */
    BurstLayout(const FrameFormat& frame, const BurstHeader& burst_header);

    int symbol_count() const { return header_symbols + header.symbols; }
    /*! Makes `scrambler` long enough, and refers to it. */
    MessagePlan message(Scrambler& scrambler) const;

    BurstHeader header;
    int header_symbols, header_tiles;
    std::vector<TileSpan> tiles; //!< the header's, and then each frame's
    std::vector<Frame> frames;
    std::size_t cell_count = 0;
    std::size_t interleaver_step;   //!< in coded symbols, from one cell to the next
    std::size_t deinterleaver_step; //!< in cells, from one coded symbol to the next
    std::optional<LdpcCode> code;
};

} // namespace gr::otfs_window::kernel
