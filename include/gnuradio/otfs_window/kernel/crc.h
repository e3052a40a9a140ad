// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/types.h>

namespace gr::otfs_window
{

/*! The generators of 3GPP TS 38.212 §5.1: a register that starts at zero, and no inversion. */
enum class Crc { crc6, crc11, crc16, crc24a, crc24b, crc24c };
template <>
struct EnumNames<Crc> {
    static constexpr auto what = "crc";
    static constexpr std::array names{"6", "11", "16", "24a", "24b", "24c"};
};

namespace kernel
{

/*! The CRC-32 of Ethernet and zlib. Pass an earlier result as `previous` to continue it. */
uint32_t crc32(Span<const uint8_t> bytes, uint32_t previous = 0);

int crc_len(Crc crc);

/*!
 * The CRC of bits that are one to a byte; its most significant bit is sent first. Bits that end in
 * their own CRC give 0, and so do bits that are all zero.
 */
uint32_t crc_of_bits(Crc crc, Span<const uint8_t> bits);

/*! Overwrites the last crc_len() bits with the CRC of those before them. */
void write_crc(Crc crc, Span<uint8_t> bits);

} // namespace kernel
} // namespace gr::otfs_window
