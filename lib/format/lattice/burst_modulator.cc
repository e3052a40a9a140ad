// SPDX-License-Identifier: GPL-3.0-or-later
#include "format/lattice/burst_modulator.h"

#include <gnuradio/otfs_window/kernel/bit_packing.h>

#include "support/full_scale.h"
#include "support/require.h"

#include <cmath>
#include <utility>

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
      d_multicarrier(d_frame, &d_scratch), d_peaks(d_frame), d_tiles(d_frame.delay_bins()),
      d_grid(d_frame.delay_bins())
{
    require_range("the number of transmit antennas", antennas, 1, largest_layer_count);
    for (int layers = 1; layers <= antennas; ++layers)
        d_grids.emplace_back(link, layers, &d_scratch);
    for (int first = 0; antennas > 1 && first < d_preamble.sample_count();
         first += d_preamble.period) {
        const auto period = d_preamble_samples[1].begin() + first;
        std::rotate(period, period + d_preamble.period - diversity_delay_len(d_frame),
                    period + d_preamble.period);
    }
}

void BurstModulator::begin(const BurstHeader& header, Span<const uint8_t> message)
{
    require_size("the message", message.size(), header.message_bytes);
    require_range("layers", header.layers, 1, d_samples.size(), "one for each transmit antenna");
    serialize_burst_header(header); // checks every field
    d_layout = BurstLayout(d_frame, header);
    const MessagePlan plan = d_layout->message(d_scrambler);
    d_message.resize(plan.message_bits);
    d_coded.resize(plan.coded_bits);
    unpack_bits(message, Span<uint8_t>(d_message).first(8 * message.size()));
    encode_message(plan, d_encoder, d_message, d_coded);
    d_mapper.begin(*d_layout, d_coded);
}

int64_t BurstModulator::sample_count() const
{
    return start_of(d_layout.value().symbol_count()) + d_link.tail_len();
}

void BurstModulator::make_room(int64_t end)
{
    for (Buffer<gr_complex>& samples : d_samples)
        samples.resize(std::max<std::size_t>(samples.size(), end + margin - d_origin));
}

void BurstModulator::send(int antenna, const TileSpan& span, const ComplexLanes* tile)
{
    make_room(start_of(span.first_symbol + span.symbols));
    d_multicarrier.modulate(tile, span.symbols, d_gain,
                            sample_at(antenna, start_of(span.first_symbol)));
}

void BurstModulator::send_on_all(const TileSpan& span, ComplexLanes* tile)
{
    send(0, span, tile);
    if (d_samples.size() == 1)
        return;
    delay_for_diversity(d_frame, tile, tile);
    send(1, span, tile);
}

void BurstModulator::send_opening()
{
    const BurstLayout& layout = d_layout.value();
    d_origin = -margin;
    d_released = 0;
    d_cancelled = d_edge = start_of(0);
    d_tiles.hold(layout.header_tiles);
    d_header_grid.write(layout, d_tiles);
    for (int tile = 0; tile < layout.header_tiles; ++tile)
        send_on_all(layout.tiles[tile], d_tiles[tile]);
    for (std::size_t antenna = 0; antenna < d_samples.size(); ++antenna) {
        std::fill_n(d_samples[antenna].begin(), margin, 0);
        std::copy_n(d_preamble_samples[antenna].begin(), d_preamble.sample_count(),
                    sample_at(antenna, 0));
    }
    shape_edge(0);
    shape_edge(int64_t(d_preamble.chirp_repeats) * d_preamble.period);
}

void BurstModulator::send_frame(const BurstLayout::Frame& frame)
{
    const BurstLayout& layout = d_layout.value();
    PayloadGrid& grid = d_grids[layout.header.layers - 1];
    for (int layer = 0; layer < layout.header.layers; ++layer) {
        d_mapper.map(frame, layer, d_grid);
        for (int tile = 0; tile < frame.tile_count(); ++tile) {
            const TileSpan& span = layout.tiles[frame.first_tile + tile];
            grid.write(d_grid, frame.symbols, layer, tile, d_tiles[0]);
            if (const ComplexLanes* window = grid.window(frame.symbols, tile))
                multiply_rows(window, d_tiles[0], d_tiles.rows(), d_tiles[0]);
            layout.header.layers == 1 ? send_on_all(span, d_tiles[0])
                                      : send(layer, span, d_tiles[0]);
        }
    }
}

void BurstModulator::shape_edge(int64_t index)
{
    for (std::size_t antenna = 0; EdgeShaper::suits(d_frame) && antenna < d_samples.size();
         ++antenna)
        d_edges.shape(sample_at(antenna, index));
}

// Edges come first, then peaks, then clipping. Each stays a margin behind the step before it, whose
// neighbours it must not change.
void BurstModulator::release(int64_t written, bool is_last)
{
    for (; d_edge <= written - (is_last ? 0 : margin); d_edge += d_frame.symbol_len())
        shape_edge(d_edge);
    const int64_t cancelled =
        is_last ? written : std::max(std::min(d_edge, written) - margin, d_cancelled);
    const int64_t released = is_last ? sample_count() : cancelled - margin;
    // Gaussian samples pass 9.6 dB once in 10⁴. Held to 9 dB, they keep an error 44 dB below them.
    // A TX window has peaks of its own, which are left alone.
    constexpr float highest_peak_db = 9;
    const float highest_power = d_power * std::pow(10.f, highest_peak_db / 10);
    for (std::size_t antenna = 0; antenna < d_samples.size(); ++antenna) {
        if (!d_link.spec().tx_window || d_link.spec().tx_window->is_rectangular())
            d_peaks.cancel({sample_at(antenna, d_cancelled), std::size_t(cancelled - d_cancelled)},
                           highest_power);
        clip_to_full_scale({sample_at(antenna, d_released), std::size_t(released - d_released)});
    }
    d_cancelled = cancelled;
    d_piece_len = released - std::exchange(d_released, released);
}

void BurstModulator::make_piece(int index)
{
    const BurstLayout& layout = d_layout.value();
    const BurstLayout::Frame& frame = layout.frames.at(index);
    const int64_t first = start_of(layout.tiles[frame.first_tile].first_symbol);
    const int64_t end = first + int64_t(frame.symbols) * d_frame.symbol_len();
    if (index == 0) {
        send_opening();
    } else {
        for (std::size_t antenna = 0; antenna < d_samples.size(); ++antenna)
            std::copy(sample_at(antenna, d_released), sample_at(antenna, first),
                      d_samples[antenna].begin());
        d_origin = d_released;
    }
    send_frame(frame);
    const bool is_last = &frame == &layout.frames.back();
    if (is_last)
        make_room(sample_count());
    for (std::size_t antenna = 0; is_last && antenna < d_samples.size(); ++antenna)
        std::fill_n(sample_at(antenna, end), d_link.tail_len() + margin, 0);
    release(end, is_last);
}

} // namespace gr::otfs_window::kernel
