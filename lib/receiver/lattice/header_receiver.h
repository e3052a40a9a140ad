// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "format/lattice/burst_grid.h"
#include "receiver/lattice/antenna_channel.h"

#include <deque>

namespace gr::otfs_window::kernel
{

/*! Reads a header of air format 2 from its first few symbols, on any number of antennas. */
class HeaderReceiver
{
public:
    /*! `space` must outlive it. */
    HeaderReceiver(const FrameFormat& frame, const DelaySpace& space, int antennas = 1);

    /*! \param samples of each antenna, to the end of the last symbol */
    std::optional<BurstHeader> read(Span<const ConstSamples> samples, const SymbolTiming& timing,
                                    int symbols);
    /*! Tell it of each try's excisions before read(). */
    BurstRepair& repair(int antenna) { return d_antennas[antenna].repair; }
    /*! Each antenna's in the last try. The noise includes the interference between carriers. */
    std::vector<BurstMeasures> measures(const SymbolTiming& timing) const;
    /*! In an antenna's cells, as a share of their power. */
    float noise(int antenna) const { return d_antennas[antenna].noise; }

private:
    std::optional<BurstHeader> decode();

    const FrameFormat d_frame;
    HeaderGrid d_grid;
    TileMulticarrier d_multicarrier;
    LdpcDecoder d_decoder;
    std::deque<AntennaChannel> d_antennas;
    std::vector<TileSpan> d_spans;
    ComplexTiles d_work;
    KnownTiles d_known;
    std::vector<float> d_soft_bits;
};

} // namespace gr::otfs_window::kernel
