// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "format/lattice/burst_grid.h"
#include "format/lattice/cell_mapper.h"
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
    void begin(const BurstHeader& header, Span<const uint8_t> message);
    int64_t sample_count() const;

    /*!
     * The samples are made a frame at a time, so that they stay in the cache. Ask for the pieces in
     * order from 0, until they add up to sample_count().
     */
    void make_piece(int index);
    ConstSamples piece(int antenna) const
    {
        return {&d_samples[antenna][d_released - d_piece_len - d_origin], std::size_t(d_piece_len)};
    }
    Span<const uint8_t> coded_bits() const { return d_coded; }

private:
    static constexpr int margin = 2 * EdgeShaper::reach;

    gr_complex* sample_at(std::size_t antenna, int64_t index)
    {
        return &d_samples[antenna][index - d_origin];
    }
    int64_t start_of(int symbol) const
    {
        return d_preamble.sample_count() + int64_t(symbol) * d_frame.symbol_len();
    }
    void make_room(int64_t end);
    void send(int antenna, const TileSpan& span, const ComplexLanes* tile);
    void send_on_all(const TileSpan& span, ComplexLanes* tile);
    void send_opening();
    void send_frame(const BurstLayout::Frame& frame);
    void shape_edge(int64_t index);
    void release(int64_t written, bool is_last);

    const LinkConfig d_link;
    const FrameFormat d_frame;
    const Preamble d_preamble;
    const float d_power, d_gain;
    std::vector<Buffer<gr_complex>> d_preamble_samples, d_samples;
    FftScratch d_scratch;
    HeaderGrid d_header_grid;
    std::vector<PayloadGrid> d_grids;
    TileMulticarrier d_multicarrier;
    const EdgeShaper d_edges;
    const PeakCanceller d_peaks;
    LdpcEncoder d_encoder;
    Scrambler d_scrambler{0};
    Buffer<uint8_t> d_message, d_coded;
    CellMapper d_mapper;
    ComplexTiles d_tiles, d_grid;
    std::optional<BurstLayout> d_layout;
    // Places in the burst: of d_samples' first, the next edge, and up to which peaks are cancelled
    // and pieces made.
    int64_t d_origin = 0, d_edge = 0, d_cancelled = 0, d_released = 0, d_piece_len = 0;
};

} // namespace gr::otfs_window::kernel
