// SPDX-License-Identifier: GPL-3.0-or-later
#include "format/lattice/burst_sizer.h"

#include "support/require.h"

#include <cmath>

namespace gr::otfs_window::kernel
{
namespace
{

// In fast EVA, classes 1 and 2 lose 0.7 and 1% of their headers at 5 and 0 dB. These are the loads
// that need about those SNRs.
int length_class_for(double bits_per_cell)
{
    return bits_per_cell > 1.4 ? 1 : bits_per_cell > 0.6 ? 2 : 3;
}

// Class 0 loses 0.3% at 15 dB, and 0.1% at any SNR, to the interference between carriers in a fade.
// So it serves only where the header is a large part of the burst.
bool suits_shortest_header(double bits_per_cell, int symbols)
{
    return bits_per_cell > 3.1 && symbols <= 4;
}

// A mode's SNR holds for a burst that meets many fades. A short one may sit in a single fade, and
// costs little to lengthen.
int with_fade_margin(int symbols)
{
    constexpr int long_burst_symbols = 40;
    return std::min(symbols + int(std::ceil(0.7 * std::sqrt(symbols))),
                    std::max(symbols, long_burst_symbols));
}

} // namespace

BurstSizer::BurstSizer(const LinkConfig& link)
    : d_frame(link.frame()), d_mode(link.mode()),
      d_cells_per_symbol(link.layers() *
                         PilotLattice(link.frame(), link.layers()).data_per_symbol()),
      d_framing_len(link.preamble_len() + link.tail_len())
{
    d_header.modulation = d_mode.modulation;
    d_header.layers = link.layers();
    d_header.coded = d_mode.code_rate < 1;
    d_header.length_class = length_class_for(d_mode.bits_per_cell());
    d_header.symbols = 0;
    const double longest_len = std::floor(link.max_burst_s() * link.sample_rate_hz() + 1e-6);
    d_most_symbols =
        int(std::min<double>((longest_len - burst_len(d_header)) / d_frame.symbol_len(),
                             largest_symbol_count(link.frame())));
}

int64_t BurstSizer::burst_len(const BurstHeader& header) const
{
    const int symbols = header_symbol_count(d_frame, header.length_class) + header.symbols;
    return d_framing_len + int64_t(symbols) * d_frame.symbol_len();
}

int BurstSizer::capacity_bytes(int symbols) const
{
    const double coded_bits =
        double(symbols) * d_cells_per_symbol * bits_per_symbol(d_mode.modulation);
    // The code for a short message punctures up to a sixth of it, and cannot reach a higher rate.
    constexpr double highest_short_rate = 0.8, longest_short_bits = 1000;
    double bits = coded_bits * d_mode.code_rate;
    if (d_header.coded && bits < longest_short_bits)
        bits = std::min(bits, coded_bits * highest_short_rate);
    return int(bits / 8 + 1e-6) - MessagePlan::crc_bytes;
}

int BurstSizer::longest_message_within(int symbols) const
{
    int filled = std::min(symbols, d_most_symbols);
    while (d_header.coded && filled > 0 &&
           std::min(with_fade_margin(filled), d_most_symbols) > symbols)
        --filled;
    return capacity_bytes(filled);
}

BurstHeader BurstSizer::header_for(int message_bytes) const
{
    require_range("the message's length in bytes", message_bytes, 1, capacity_bytes(),
                  "more would not fit in max_burst_s");
    BurstHeader header = d_header;
    header.message_bytes = message_bytes;
    header.symbols =
        std::max(int(8 * message_bytes / (d_mode.bits_per_cell() * d_cells_per_symbol)), 1);
    while (capacity_bytes(header.symbols) < message_bytes)
        ++header.symbols;
    if (header.coded)
        header.symbols = std::min(with_fade_margin(header.symbols), d_most_symbols);
    if (suits_shortest_header(d_mode.bits_per_cell(), header.symbols))
        header.length_class = 0;
    return header;
}

} // namespace gr::otfs_window::kernel
