// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/types.h>

namespace gr::otfs_window
{

/*!
 * The sizes of one 5G NR LDPC transmission (3GPP TS 38.212 §5.2.2, §5.3.2, §5.4.2 and §7.2.2):
 * one layer, no limit on the circular buffer. A few integers, cheap to make for each packet.
 *
 * The message stands for the standard's transport block *with* its CRC, so any check over the whole
 * message is the caller's. A long message is cut into code blocks that each get a CRC-24B. The
 * standard allows only lengths that divide evenly; here zeros, which are sent, fill the last block.
 */
class LdpcCode
{
public:
    static constexpr int min_message_bits = 8;
    static constexpr int max_message_bits = 1 << 24;
    static constexpr int max_coded_bits = 1 << 26;

    /*!
     * Any number of whole symbols, from a rate of about 0.9 down; below the mother code's rate (1/3
     * or 1/5) bits are repeated. `modulation` sets the bit interleaver; bpsk has none.
     */
    LdpcCode(int message_bits, int coded_bits, Modulation modulation = Modulation::bpsk);
    /*! The fewest whole symbols that do not exceed `rate`, which must not be `none`. */
    LdpcCode(int message_bits, CodeRate rate, Modulation modulation = Modulation::bpsk);
    /*! The longest message that `coded_bits` carry without exceeding `rate`. */
    static LdpcCode filling(int coded_bits, CodeRate rate,
                            Modulation modulation = Modulation::bpsk);
    /*!
     * One of several transmissions of a message, which must all use one base graph, 1 or 2. It may
     * be too short to decode alone: a symbol for each code block is enough.
     */
    static LdpcCode for_combining(int message_bits, int coded_bits, Modulation modulation,
                                  int base_graph);

    /*! The same code, sent from another place in its circular buffer: 0, as at first, to 3. */
    LdpcCode with_redundancy_version(int redundancy_version) const;

    int redundancy_version() const { return d_redundancy_version; }
    int message_bits() const { return d_message_bits; }
    int coded_bits() const { return d_coded_bits; }
    Modulation modulation() const { return d_modulation; }

    /*! 1 or 2. */
    int base_graph() const { return d_base_graph; }
    int lifting_size() const { return d_lifting_size; }
    int block_count() const { return d_block_count; }
    /*! The standard's K′: a block's share of the message and its CRC, without filler bits. */
    int block_bits() const { return d_block_bits; }
    int block_crc_bits() const { return d_block_count > 1 ? 24 : 0; }

    /*! Soft values that keep what is known of every block: see combine_soft_bits(). */
    std::size_t soft_buffer_len() const;

    /*! Block b holds message bits message_offset(b) up to message_offset(b + 1). */
    int message_offset(int block) const;
    /*! Block b is sent as coded bits coded_offset(b) up to coded_offset(b + 1). */
    int coded_offset(int block) const;

private:
    LdpcCode(int message_bits, int coded_bits, Modulation modulation, int base_graph, bool alone);

    int d_message_bits, d_coded_bits;
    Modulation d_modulation;
    int d_base_graph, d_lifting_size, d_block_count, d_block_bits;
    int d_redundancy_version = 0;
};

} // namespace gr::otfs_window
