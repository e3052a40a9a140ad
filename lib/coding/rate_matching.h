// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/ldpc_code.h>

#include "base_graph.h"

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
        const int parity_bits = std::min(d_len - (d_filler - d_first), d_end - d_parity);
        d_rows = std::max(core_rows, (parity_bits - 1) / code.lifting_size() + 1);
    }

    /*! The rows of the base graph whose parity is sent, wholly or in part. */
    int rows() const { return d_rows; }

    /*!
     * Calls visit(position, coded, count, stride) so that, over all calls, codeword bit
     * position + i is coded bit coded + i * stride. The stride is a compile-time constant.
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
        default:
            return runs<6>(visit);
        }
    }

private:
    template <int Stride, class Visit>
    void runs(Visit visit) const
    {
        const int symbols = d_len / Stride;
        int position = d_first;
        for (int bit = 0; bit < Stride; ++bit) {
            for (int symbol = 0; symbol < symbols;) {
                const int stop = position < d_filler ? d_filler : d_end;
                const int count = std::min(symbols - symbol, stop - position);
                visit(position, d_offset + symbol * Stride + bit, count,
                      std::integral_constant<std::ptrdiff_t, Stride>());
                symbol += count;
                position += count;
                if (position == stop)
                    position = stop == d_end ? d_first : d_parity;
            }
        }
    }

    int d_symbol_bits, d_offset, d_len;
    int d_first, d_filler, d_parity, d_end;
    int d_rows;
};

} // namespace gr::otfs_window::ldpc
