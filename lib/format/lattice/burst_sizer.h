// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/link_config.h>

#include "format/lattice/burst_layout.h"

namespace gr::otfs_window::kernel
{

/*! Each layer has pilots of its own. */
inline bool has_room_for_two_layers(const FrameFormat& frame)
{
    return PilotLattice(frame).spacing >= 4;
}

/*! The transmitter's choices of size in air format 2. A receiver reads them from the header. */
class BurstSizer
{
public:
    explicit BurstSizer(const LinkConfig& link);

    /*! Symbols after the header in the longest burst; below 1 if max_burst_s leaves none. */
    int most_symbols() const { return d_most_symbols; }
    /*! The longest message whose header_for() has at most so many symbols; may be negative. */
    int longest_message_within(int symbols) const;
    int capacity_bytes() const { return capacity_bytes(d_most_symbols); }
    /*! With the fewest symbols that carry the message, and a few more if those are few. */
    BurstHeader header_for(int message_bytes) const;
    /*! In samples, with the preamble and the tail. */
    int64_t burst_len(const BurstHeader& header) const;

private:
    int capacity_bytes(int symbols) const;

    FrameFormat d_frame;
    Mode d_mode;
    BurstHeader d_header;
    int d_cells_per_symbol, d_framing_len, d_most_symbols;
};

} // namespace gr::otfs_window::kernel
