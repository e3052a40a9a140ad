// SPDX-License-Identifier: GPL-3.0-or-later
#include "format/lattice/burst_layout.h"

#include "support/require.h"

#include <numeric>
#include <utility>

namespace gr::otfs_window::kernel
{

namespace
{

/*! By Euclid's algorithm. */
int64_t modular_inverse(int64_t value, int64_t modulus)
{
    int64_t rest = modulus, factor = 1, factor_before = 0;
    while (value > 1) {
        factor_before = std::exchange(factor, factor_before - rest / value * factor);
        rest = std::exchange(value, rest % value);
    }
    return (factor + modulus) % modulus;
}

} // namespace

int header_symbol_count(const FrameFormat& frame, int length_class)
{
    const int cells = header_lattice(frame).data_per_symbol();
    return ((144 << length_class) + cells - 1) / cells;
}

int largest_symbol_count(const FrameFormat& frame)
{
    return std::min(1024, (1 << 19) / frame.delay_bins());
}

BurstLayout::BurstLayout(const FrameFormat& frame, const BurstHeader& burst_header)
    : header(burst_header), header_symbols(header_symbol_count(frame, header.length_class)),
      header_tiles(tiles_for(header_symbols))
{
    require_range("symbols", header.symbols, 1, largest_symbol_count(frame));
    append_tiles(tiles, header_symbols);
    const std::size_t rows = PilotLattice(frame, header.layers).data_per_symbol();
    for (int done = 0; done < header.symbols; done += frame.doppler_bins()) {
        const int symbols = std::min(frame.doppler_bins(), header.symbols - done);
        frames.push_back({int(tiles.size()), symbols, cell_count, rows * symbols});
        append_tiles(tiles, symbols);
        cell_count += rows * symbols * header.layers;
    }
    // Near the golden section, which spreads any run of coded symbols evenly over the burst.
    interleaver_step = cell_count * 40503 >> 16;
    while (std::gcd(interleaver_step, cell_count) != 1)
        ++interleaver_step;
    deinterleaver_step = modular_inverse(interleaver_step, cell_count);

    const int message_bits = 8 * (header.message_bytes + MessagePlan::crc_bytes);
    const int coded_bits = cell_count * bits_per_symbol(header.modulation);
    const std::optional<int> base_graph = stated_base_graph(header);
    // The limit keeps a decoder's work in proportion to the burst.
    constexpr int most_bits_per_added_bit = 32;
    const bool adds_redundancy = base_graph && header.redundancy_version != 0;
    require_range("the message's bits", message_bits, 0,
                  coded_bits * (adds_redundancy ? most_bits_per_added_bit : 1),
                  "more do not fit its symbols");
    if (header.coded)
        code = (base_graph ? LdpcCode::for_combining(message_bits, coded_bits, header.modulation,
                                                     *base_graph)
                           : LdpcCode(message_bits, coded_bits, header.modulation))
                   .with_redundancy_version(header.redundancy_version);
}

MessagePlan BurstLayout::message(Scrambler& scrambler) const
{
    constexpr int offset_count = 1024;
    const int coded_bits = cell_count * bits_per_symbol(header.modulation);
    if (scrambler.sequence().size() < std::size_t(coded_bits) + offset_count)
        scrambler = Scrambler(coded_bits + coded_bits / 4 + offset_count);
    return {8 * (header.message_bytes + MessagePlan::crc_bytes),
            coded_bits,
            header.modulation,
            code,
            true,
            &scrambler,
            int((header.sequence + 256 * header.redundancy_version) % offset_count),
            true};
}

} // namespace gr::otfs_window::kernel
