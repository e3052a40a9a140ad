// SPDX-License-Identifier: GPL-3.0-or-later
#include "format/lattice/burst_grid.h"

#include <gnuradio/otfs_window/kernel/bit_packing.h>
#include <gnuradio/otfs_window/kernel/constellation.h>

#include "support/require.h"

#include <cmath>

namespace gr::otfs_window::kernel
{
namespace
{

constexpr int burst_header_bits = 8 * BurstHeader::byte_count;
constexpr uint32_t burst_header_seed = 0x48445232;

int longest_header_symbols(const FrameFormat& frame)
{
    return header_symbol_count(frame, BurstHeader::length_class_count - 1);
}

} // namespace

HeaderGrid::HeaderGrid(const FrameFormat& frame)
    : d_frame(frame), d_lattice(header_lattice(frame)),
      d_amplitude(std::sqrt(PilotLattice(frame).mean_power())),
      d_scrambler(2 * cells_per_symbol() * longest_header_symbols(frame), burst_header_seed),
      d_rows(cells_per_symbol())
{
    d_lattice.power = d_amplitude * d_amplitude;
    d_tile_lattices = tile_lattices(d_lattice, longest_header_symbols(frame));
}

void HeaderGrid::write(const BurstLayout& layout, ComplexTiles& tiles)
{
    const int rows = cells_per_symbol();
    std::array<uint8_t, burst_header_bits> message{};
    std::vector<uint8_t> coded(2 * rows * layout.header_symbols);
    std::vector<gr_complex> cells(coded.size() / 2);
    unpack_bits(serialize_burst_header(layout.header), message);
    d_encoder.encode({burst_header_bits, int(coded.size())}, message, coded);
    d_scrambler.scramble(coded);
    map_bits(Modulation::qpsk, coded, cells);
    for (int tile = 0; tile < layout.header_tiles; ++tile) {
        const TileSpan span = layout.tiles[tile];
        std::fill(d_rows.begin(), d_rows.end(), ComplexLanes{});
        for (int lane = 0; lane < span.symbols; ++lane) {
            for (int row = 0; row < rows; ++row)
                d_rows[row].set(lane, d_amplitude * cells[(span.first_symbol + lane) * rows + row]);
        }
        lattice(tile).place(d_rows.data(), 0, span.active(), tiles[tile]);
    }
}

std::optional<BurstHeader> HeaderGrid::decode(Span<float> soft_bits, LdpcDecoder& decoder) const
{
    std::array<uint8_t, burst_header_bits> message{};
    d_scrambler.descramble(soft_bits);
    // The message is often right before every parity bit is, so the header's own checks decide.
    decoder.decode({burst_header_bits, int(soft_bits.size())}, soft_bits, message);
    BurstHeaderBytes bytes{};
    pack_bits(message, bytes);
    return parse_burst_header(bytes);
}

PayloadGrid::PayloadGrid(const LinkConfig& link, int layers, FftScratch* scratch)
    : d_window(link.tx_window()), d_tile_lattices(tile_lattices(PilotLattice(link.frame(), layers),
                                                                link.frame().doppler_bins())),
      d_precoder(PilotLattice(link.frame(), layers).data_per_symbol(), link.spreading(), scratch)
{
}

void PayloadGrid::write(const ComplexTiles& grid, int symbols, int layer, int tile,
                        ComplexLanes* out)
{
    d_precoder.spread(grid, symbols, tile, out);
    lattice(tile).place(out, layer, active_lanes(symbols, tile), out);
}

const ComplexLanes* PayloadGrid::window(int frame_symbols, int tile)
{
    if (d_window.is_rectangular())
        return nullptr;
    const int columns = d_window.delay_bins();
    const auto [place, is_new] =
        d_windows.try_emplace(frame_symbols, columns, tiles_for(frame_symbols));
    ComplexTiles& tiles = place->second;
    if (!is_new)
        return tiles[tile];
    // A short frame takes evenly spaced rows of the window, scaled to unit mean power again.
    const auto value = [&](int n, int row) {
        const int source = (2 * n + 1) * d_window.doppler_bins() / (2 * frame_symbols);
        return d_window.values()[source * columns + (row + columns / 2) % columns];
    };
    double power = 0;
    for (int cell = 0; cell < frame_symbols * columns; ++cell)
        power += std::norm(value(cell / columns, cell % columns)) / (frame_symbols * columns);
    for (int n = 0; n < frame_symbols; ++n) {
        for (int row = 0; row < columns; ++row)
            tiles[n / lane_count][row].set(
                n % lane_count, power > 0 ? value(n, row) / float(std::sqrt(power)) : 1.f);
    }
    return tiles[tile];
}

void multiply_rows(const ComplexLanes* a, const ComplexLanes* b, int rows, ComplexLanes* out)
{
    vectorized([=] {
        for (int row = 0; row < rows; ++row)
            out[row] = a[row] * b[row];
    });
}

void delay_for_diversity(const FrameFormat& frame, const ComplexLanes* tile, ComplexLanes* out)
{
    const int rows = frame.delay_bins();
    const double turn_rad = -2 * pi * diversity_delay_len(frame) / frame.fft_size();
    vectorized(
        [=, step = std::polar(1.0, turn_rad), first = std::polar(1.0, -turn_rad * rows / 2)] {
            std::complex<double> phasor = first;
            for (int row = 0; row < rows; ++row, phasor *= step)
                out[row] = gr_complex(phasor) * tile[row];
        });
}

} // namespace gr::otfs_window::kernel
