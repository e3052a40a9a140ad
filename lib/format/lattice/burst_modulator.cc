// SPDX-License-Identifier: GPL-3.0-or-later
#include "format/lattice/burst_modulator.h"

#include <gnuradio/otfs_window/kernel/bit_packing.h>
#include <gnuradio/otfs_window/kernel/constellation.h>

#include "support/full_scale.h"
#include "support/require.h"

#include <cmath>

namespace gr::otfs_window::kernel
{

Preamble lattice_preamble(const LinkConfig& link)
{
    Preamble preamble(link);
    preamble.marker = preamble.random_tones(0x4d524b32);
    return preamble;
}

BurstModulator::BurstModulator(const LinkConfig& link, int antennas)
    : d_link(link), d_frame(link.frame()), d_preamble(lattice_preamble(link)),
      d_power(float(link.burst_power() / antennas)),
      d_gain(std::sqrt(d_power * d_frame.samples_per_delay_bin() /
                       PilotLattice(d_frame).mean_power())),
      d_preamble_samples(antennas, d_preamble.samples(d_power)),
      d_samples(antennas, Buffer<gr_complex>(margin)), d_header_grid(d_frame),
      d_multicarrier(d_frame), d_peaks(d_frame), d_tiles(d_frame.delay_bins())
{
    require_range("the number of transmit antennas", antennas, 1, largest_layer_count);
    for (int layers = 1; layers <= antennas; ++layers)
        d_grids.emplace_back(link, layers);
    for (int first = 0; antennas > 1 && first < d_preamble.sample_count();
         first += d_preamble.period) {
        const auto period = d_preamble_samples[1].begin() + first;
        std::rotate(period, period + d_preamble.period - diversity_delay_len(d_frame),
                    period + d_preamble.period);
    }
}

void BurstModulator::encode(const BurstLayout& layout, Span<const uint8_t> message)
{
    const MessagePlan plan = layout.message(d_scrambler);
    d_message.resize(plan.message_bits);
    d_coded.resize(plan.coded_bits);
    d_symbols.resize(layout.cell_count);
    unpack_bits(message, Span<uint8_t>(d_message).first(8 * message.size()));
    encode_message(plan, d_encoder, d_message, d_coded);
    map_bits(plan.modulation, d_coded, d_symbols);
}

void BurstModulator::send(int antenna, const TileSpan& span, const ComplexLanes* tile)
{
    const std::size_t first =
        margin + d_preamble.sample_count() + std::size_t(span.first_symbol) * d_frame.symbol_len();
    d_multicarrier.modulate(tile, span.symbols, d_gain, &d_samples[antenna][first]);
}

void BurstModulator::send_on_all(const TileSpan& span, ComplexLanes* tile)
{
    send(0, span, tile);
    if (d_samples.size() == 1)
        return;
    delay_for_diversity(d_frame, tile, tile);
    send(1, span, tile);
}

void BurstModulator::shape(Samples burst, int symbols) const
{
    if (EdgeShaper::suits(d_frame)) {
        d_edges.shape(burst.data());
        d_edges.shape(&burst[d_preamble.chirp_repeats * d_preamble.period]);
        for (int n = 0; n <= symbols; ++n)
            d_edges.shape(
                &burst[d_preamble.sample_count() + std::size_t(n) * d_frame.symbol_len()]);
    }
    // Gaussian samples pass 9.6 dB once in 10⁴. Held to 9 dB, they keep an error 44 dB below them.
    // A TX window has peaks of its own, which are left alone.
    constexpr float highest_peak_db = 9;
    const float highest_power = d_power * std::pow(10.f, highest_peak_db / 10);
    const int first = d_preamble.sample_count();
    if (!d_link.spec().tx_window || d_link.spec().tx_window->is_rectangular())
        d_peaks.cancel(burst.subspan(first, std::size_t(symbols) * d_frame.symbol_len()),
                       highest_power);
    clip_to_full_scale(burst);
}

void BurstModulator::modulate(const BurstHeader& header, Span<const uint8_t> message)
{
    require_size("the message", message.size(), header.message_bytes);
    require_range("layers", header.layers, 1, d_samples.size(), "one for each transmit antenna");
    serialize_burst_header(header); // checks every field
    const BurstLayout layout(d_frame, header);
    encode(layout, message);
    const std::size_t body_len =
        d_preamble.sample_count() + std::size_t(layout.symbol_count()) * d_frame.symbol_len();
    d_length = body_len + d_link.tail_len();
    for (std::size_t antenna = 0; antenna < d_samples.size(); ++antenna) {
        Buffer<gr_complex>& samples = d_samples[antenna];
        samples.resize(std::max(samples.size(), margin + d_length));
        std::copy_n(d_preamble_samples[antenna].begin(), d_preamble.sample_count(),
                    &samples[margin]);
        std::fill_n(&samples[margin + body_len], d_link.tail_len(), 0);
    }

    d_tiles.hold(layout.header_tiles);
    d_header_grid.write(layout, d_tiles);
    for (int tile = 0; tile < layout.header_tiles; ++tile)
        send_on_all(layout.tiles[tile], d_tiles[tile]);
    PayloadGrid& grid = d_grids[header.layers - 1];
    for (const BurstLayout::Frame& frame : layout.frames) {
        d_cells.resize(frame.cells_per_layer);
        for (int layer = 0; layer < header.layers; ++layer) {
            layout.for_each_cell(frame, layer,
                                 [cells = d_cells.data(), symbols = d_symbols.data()](
                                     std::size_t cell, uint32_t i) { cells[cell] = symbols[i]; });
            for (int tile = 0; tile < frame.tile_count(); ++tile) {
                const TileSpan& span = layout.tiles[frame.first_tile + tile];
                grid.write(d_cells, layer, tile, span, d_tiles[0]);
                if (const ComplexLanes* window = grid.window(frame.symbols, tile))
                    multiply_rows(window, d_tiles[0], d_tiles.rows(), d_tiles[0]);
                header.layers == 1 ? send_on_all(span, d_tiles[0]) : send(layer, span, d_tiles[0]);
            }
        }
    }
    for (Buffer<gr_complex>& samples : d_samples)
        shape(Samples(samples).subspan(margin, d_length), layout.symbol_count());
}

} // namespace gr::otfs_window::kernel
