// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/ldpc_code.h>

#include "coding/base_graph.h"

#include <algorithm>

namespace gr::otfs_window::ldpc
{

/*!
 * Which bit of a block's codeword each coded bit is: the bit selection and the interleaver of
 * TS 38.212 §5.4.2. Positions count from the codeword's first, punctured, column.
 */
class RateMatching
{
public:
    RateMatching(const LdpcCode& code, int block)
        : d_symbol_bits(bits_per_symbol(code.modulation())), d_offset(code.coded_offset(block)),
          d_len(code.coded_offset(block + 1) - d_offset),
          d_first(punctured_columns * code.lifting_size()), d_filler(code.block_bits()),
          d_parity(message_columns(code.base_graph()) * code.lifting_size()),
          d_end(d_parity + row_count(code.base_graph()) * code.lifting_size())
    {
        // Table 5.4.2.1-2, in columns. The standard's buffer has the filler bits in it.
        constexpr int first_columns[2][4] = {{0, 17, 33, 56}, {0, 13, 25, 43}};
        const int start =
            d_first +
            code.lifting_size() * first_columns[code.base_graph() - 1][code.redundancy_version()];
        d_start = std::min(start, d_filler) - d_first + std::max(start - d_parity, 0);
        const int parity_bits = std::min(d_start + d_len - (d_filler - d_first), d_end - d_parity);
        d_rows = std::max(core_rows, (parity_bits - 1) / code.lifting_size() + 1);
    }

    /*! The rows of the base graph whose parity is sent, wholly or in part. */
    int rows() const { return d_rows; }

    bool repeats_bits() const { return d_len > buffer_len(); }

    static constexpr int longest_run = 1024;

    /*!
     * Calls visit(positions, first, count) for runs of `count` symbols that start at coded bit
     * `first`. Bit b of the run's symbol i is codeword bit positions[b] + i. `positions` is a
     * std::array, so the number of bits in a symbol is known at compile time.
     */
    template <class Visit>
    void for_each_run(Visit visit) const
    {
        switch (d_symbol_bits) {
        case 1:
            return runs<1>(visit);
        case 2:
            return runs<2>(visit);
        case 4:
            return runs<4>(visit);
        case 6:
            return runs<6>(visit);
        case 8:
            return runs<8>(visit);
        default:
            throw std::logic_error("no bit interleaver for this modulation");
        }
    }

private:
    /*! The circular buffer: the codeword without its punctured columns and filler bits. */
    int buffer_len() const { return (d_filler - d_first) + (d_end - d_parity); }

    template <int SymbolBits, class Visit>
    void runs(Visit visit) const
    {
        const int symbols = d_len / SymbolBits;
        for (int symbol = 0; symbol < symbols;) {
            std::array<int, SymbolBits> positions{};
            int count = std::min(symbols - symbol, longest_run);
            for (int bit = 0; bit < SymbolBits; ++bit) {
                int& position = positions[bit];
                position = d_first + (d_start + bit * symbols + symbol) % buffer_len();
                if (position >= d_filler)
                    position += d_parity - d_filler;
                count = std::min(count, (position < d_filler ? d_filler : d_end) - position);
            }
            visit(positions, d_offset + symbol * SymbolBits, count);
            symbol += count;
        }
    }

    int d_symbol_bits, d_offset, d_len;
    int d_first, d_filler, d_parity, d_end;
    int d_start, d_rows;
};

/*! Copies one run from a codeword into the order in which it is sent. */
template <class Byte, std::size_t SymbolBits>
void interleave(const Byte* __restrict codeword, std::array<int, SymbolBits> positions, int count,
                Byte* __restrict run)
{
    for (std::ptrdiff_t i = 0; i < count; ++i)
        for (std::size_t bit = 0; bit < SymbolBits; ++bit)
            run[i * SymbolBits + bit] = codeword[positions[bit] + i];
}

/*! The reverse, for a code that repeats no bit. */
template <class Byte, std::size_t SymbolBits>
void deinterleave(const Byte* __restrict run, std::array<int, SymbolBits> positions, int count,
                  Byte* __restrict codeword)
{
    for (std::ptrdiff_t i = 0; i < count; ++i)
        for (std::size_t bit = 0; bit < SymbolBits; ++bit)
            codeword[positions[bit] + i] = run[i * SymbolBits + bit];
}

} // namespace gr::otfs_window::ldpc
