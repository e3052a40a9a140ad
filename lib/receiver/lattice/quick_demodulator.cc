// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/lattice/quick_demodulator.h"

#include "receiver/frame_receiver.h"
#include "receiver/needed_variance.h"

namespace gr::otfs_window::kernel
{
namespace
{
constexpr int term_count = 3;
// The detector overrates itself a little, and a failure costs three times the attempt. So it aims
// 1.4 dB beyond what the code needs: at 1 dB, a tenth of `mobile-wide`'s bursts failed 3 dB above
// their threshold. It gives up 0.3 dB short of it.
constexpr float wanted_share = 0.72f, hopeless_share = 1.07f;
} // namespace

QuickDemodulator::QuickDemodulator(const FrameFormat& frame, int antennas, FftScratch* scratch)
    : d_detector(frame, PilotLattice(frame).data_per_symbol(), antennas, scratch),
      d_pilots(frame.delay_bins()),
      d_terms(antennas * term_count, ComplexTiles(frame.delay_bins(), 0))
{
}

void QuickDemodulator::synthesize(const BurstLayout::Frame& frame, const KnownTiles& known,
                                  std::deque<AntennaChannel>& antennas, int term,
                                  Span<TileDetector::Tile> tiles)
{
    for (std::size_t a = 0; a < antennas.size(); ++a) {
        ComplexTiles& terms = d_terms[a * term_count + term];
        terms.hold(frame.tile_count());
        for (int tile = 0; tile < frame.tile_count(); ++tile) {
            antennas[a].fit.synthesize(frame.first_tile + tile, 0, term, terms[tile]);
            if (const ComplexLanes* window = known.windows[frame.first_tile + tile])
                multiply_rows(window, terms[tile], terms.rows(), terms[tile]);
            tiles[tile].antennas[a].terms[term] = terms[tile];
        }
    }
}

bool QuickDemodulator::demodulate(const BurstLayout& layout, const KnownTiles& known,
                                  std::deque<AntennaChannel>& antennas, BurstCells& cells)
{
    std::array<std::array<float, 2>, largest_antenna_count> interference{};
    for (std::size_t a = 0; a < antennas.size(); ++a)
        interference[a] = {antennas[a].fit.term_power(1), antennas[a].fit.term_power(2)};
    const Modulation modulation = layout.header.modulation;
    const float bits_per_cell = layout.code ? 8.f * layout.header.message_bytes / layout.cell_count
                                            : bits_per_symbol(modulation);
    const float least_bits =
        shannon_bits(hopeless_share * decodable_variance(modulation, bits_per_cell));
    const float wanted_bits =
        shannon_bits(wanted_share * decodable_variance(modulation, bits_per_cell));
    // One code spans the frames, so each may lack what those before it had to spare.
    float spare_bits = 0;
    int symbols_left = layout.header.symbols;
    for (const BurstLayout::Frame& frame : layout.frames) {
        const Span<TileDetector::Tile> tiles = d_detector.begin(frame.symbols);
        d_pilots.hold(frame.tile_count());
        for (int tile = 0; tile < frame.tile_count(); ++tile) {
            const int index = frame.first_tile + tile;
            if (frame.symbols != d_pilot_symbols)
                known.lattices[index]->place(nullptr, 0, layout.tiles[index].active(),
                                             d_pilots[tile]);
            tiles[tile].lattice = known.lattices[index];
            tiles[tile].pilots = d_pilots[tile];
            for (std::size_t a = 0; a < antennas.size(); ++a) {
                const AntennaChannel& antenna = antennas[a];
                tiles[tile].antennas[a] = {antenna.received[index],
                                           {},
                                           antenna.likely_noise(interference[a][0]) +
                                               antenna.fit.error_variances(index),
                                           interference[a]};
            }
        }
        d_pilot_symbols = frame.symbols;
        synthesize(frame, known, antennas, 0, tiles);
        d_detector.equalize();
        const float own_bits = std::max(wanted_bits - spare_bits / symbols_left, wanted_bits / 2);
        const float own_variance = 1 / (std::exp2(own_bits) - 1);
        if (d_detector.variance() > own_variance) {
            for (int term = 1; term <= d_detector.needed_terms(); ++term)
                synthesize(frame, known, antennas, term, tiles);
            d_detector.refine(modulation, own_variance);
        }
        for (int tile = 0; tile < frame.tile_count(); ++tile)
            rows_to_cells(d_detector.estimates()[tile], frame.symbols, tile,
                          cells.estimates(frame, 0));
        cells.precisions(frame, 0)[0] = 1 / d_detector.variance();
        // A constellation saturates, so a frame far above the rest has less to spare than it seems.
        constexpr float most_spare_bits = 0.5f;
        spare_bits += frame.symbols *
                      std::min(shannon_bits(d_detector.variance()) - wanted_bits, most_spare_bits);
        symbols_left -= frame.symbols;
        // The frames to come may make up for half as much as they could at best.
        if (spare_bits + symbols_left * most_spare_bits / 2 <
            layout.header.symbols * (least_bits - wanted_bits))
            return false;
    }
    return true;
}

} // namespace gr::otfs_window::kernel
