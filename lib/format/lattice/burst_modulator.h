// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "format/lattice/burst_grid.h"
#include "format/lattice/edge_shaper.h"
#include "format/lattice/peak_canceller.h"
#include "format/preamble.h"
#include "tiles/tile_multicarrier.h"

namespace gr::otfs_window::kernel
{

/*! Air format 1's, with a marker of its own, so that neither format's receiver takes the other. */
Preamble lattice_preamble(const LinkConfig& link);

/*! From a header and its message to the samples of a burst of air format 2. */
class BurstModulator
{
public:
    /*! The antennas, 1 or 2, share the link's power. */
    explicit BurstModulator(const LinkConfig& link, int antennas = 1);

    /*! \throws std::invalid_argument if the header does not suit the link or the message. */
    void modulate(const BurstHeader& header, Span<const uint8_t> message);

    ConstSamples samples(int antenna = 0) const
    {
        return ConstSamples(d_samples[antenna]).subspan(margin, d_length);
    }
    Span<const uint8_t> coded_bits() const { return d_coded; }

private:
    static constexpr int margin = 2 * EdgeShaper::reach;

    void encode(const BurstLayout& layout, Span<const uint8_t> message);
    void send(int antenna, const TileSpan& span, const ComplexLanes* tile);
    void send_on_all(const TileSpan& span, ComplexLanes* tile);
    void shape(Samples burst, int symbols) const;

    const LinkConfig d_link;
    const FrameFormat d_frame;
    const Preamble d_preamble;
    const float d_power, d_gain;
    std::vector<Buffer<gr_complex>> d_preamble_samples, d_samples;
    HeaderGrid d_header_grid;
    std::vector<PayloadGrid> d_grids;
    TileMulticarrier d_multicarrier;
    const EdgeShaper d_edges;
    const PeakCanceller d_peaks;
    LdpcEncoder d_encoder;
    Scrambler d_scrambler{0};
    Buffer<uint8_t> d_message, d_coded;
    Buffer<gr_complex> d_symbols, d_cells;
    ComplexTiles d_tiles;
    std::size_t d_length = 0;
};

} // namespace gr::otfs_window::kernel
