// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/ldpc_code.h>

#include "coding/base_graph.h"
#include "coding/rate_fraction.h"
#include "support/require.h"

#include <algorithm>

namespace gr::otfs_window
{
namespace
{

int divide_up(int64_t dividend, int64_t divisor) { return (dividend + divisor - 1) / divisor; }

/*! Every rate on offer is n / (n + 1). */
int64_t rate_numerator(CodeRate rate)
{
    require(rate != CodeRate::none, "code_rate must be 1/2, 2/3, 3/4 or 5/6 for an LDPC code");
    return kernel::fraction_of(rate).numerator;
}

int checked_message_bits(int message_bits)
{
    require_range("message_bits", message_bits, LdpcCode::min_message_bits,
                  LdpcCode::max_message_bits);
    return message_bits;
}

int coded_bits_at(int message_bits, CodeRate rate, Modulation modulation)
{
    const int64_t n = rate_numerator(rate);
    const int symbol_bits = bits_per_symbol(modulation);
    return symbol_bits * divide_up(checked_message_bits(message_bits) * (n + 1), n * symbol_bits);
}

/*! §7.2.2, whose limits are for the transport block without its 16-bit or 24-bit CRC. */
int choose_base_graph(int message_bits, int coded_bits)
{
    const double rate = double(message_bits) / coded_bits;
    return message_bits <= 292 + 16 || (message_bits <= 3824 + 16 && rate <= 0.67) || rate <= 0.25
               ? 2
               : 1;
}

/*! The standard's K_b. */
int used_message_columns(int base_graph, int message_bits)
{
    if (base_graph == 1 || message_bits > 640)
        return ldpc::message_columns(base_graph);
    return message_bits > 560 ? 9 : message_bits > 192 ? 8 : 6;
}

} // namespace

LdpcCode::LdpcCode(int message_bits, int coded_bits, Modulation modulation)
    : LdpcCode(message_bits, coded_bits, modulation, choose_base_graph(message_bits, coded_bits),
               true)
{
}

LdpcCode LdpcCode::for_combining(int message_bits, int coded_bits, Modulation modulation,
                                 int base_graph)
{
    require_range("base_graph", base_graph, 1, 2);
    return {message_bits, coded_bits, modulation, base_graph, false};
}

LdpcCode::LdpcCode(int message_bits, int coded_bits, Modulation modulation, int base_graph,
                   bool alone)
    : d_message_bits(checked_message_bits(message_bits)), d_coded_bits(coded_bits),
      d_modulation(modulation), d_base_graph(base_graph)
{
    const int longest_block = ldpc::message_columns(d_base_graph) * ldpc::max_lifting_size;
    d_block_count = message_bits <= longest_block ? 1 : divide_up(message_bits, longest_block - 24);
    d_block_bits = divide_up(message_bits, d_block_count) + block_crc_bits();
    d_lifting_size = ldpc::lifting_size_from(
        divide_up(d_block_bits, used_message_columns(d_base_graph, message_bits)));

    // Two columns are never sent, and it takes three columns of parity to recover them.
    const int symbol_bits = bits_per_symbol(modulation);
    const int fewest_symbols = alone ? divide_up(d_block_bits + d_lifting_size, symbol_bits) : 1;
    require_range("coded_bits", coded_bits, d_block_count * fewest_symbols * symbol_bits,
                  max_coded_bits, "fewer cannot be decoded, even without noise");
    if (coded_bits % symbol_bits != 0)
        throw std::invalid_argument("coded_bits must be a multiple of " + to_text(symbol_bits) +
                                    " for " + name_of(modulation) + "; got " +
                                    std::to_string(coded_bits));
}

LdpcCode::LdpcCode(int message_bits, CodeRate rate, Modulation modulation)
    : LdpcCode(message_bits, coded_bits_at(message_bits, rate, modulation), modulation)
{
}

LdpcCode LdpcCode::filling(int coded_bits, CodeRate rate, Modulation modulation)
{
    const int64_t n = rate_numerator(rate);
    require_range("coded_bits", coded_bits, coded_bits_at(min_message_bits, rate, modulation),
                  coded_bits_at(max_message_bits, rate, Modulation::bpsk));
    return {int(coded_bits * n / (n + 1)), coded_bits, modulation};
}

LdpcCode LdpcCode::with_redundancy_version(int redundancy_version) const
{
    require_range("redundancy_version", redundancy_version, 0, 3);
    LdpcCode changed = *this;
    changed.d_redundancy_version = redundancy_version;
    return changed;
}

std::size_t LdpcCode::soft_buffer_len() const
{
    const int columns = ldpc::message_columns(d_base_graph) + ldpc::row_count(d_base_graph);
    return std::size_t(d_block_count) * columns * d_lifting_size;
}

int LdpcCode::message_offset(int block) const
{
    return std::min(block * (d_block_bits - block_crc_bits()), d_message_bits);
}

int LdpcCode::coded_offset(int block) const
{
    const int symbol_bits = bits_per_symbol(d_modulation);
    const int symbols = d_coded_bits / symbol_bits;
    const int shorter_blocks = d_block_count - symbols % d_block_count;
    return symbol_bits * (block * (symbols / d_block_count) + std::max(block - shorter_blocks, 0));
}

} // namespace gr::otfs_window
