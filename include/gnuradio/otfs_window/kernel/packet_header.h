// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/types.h>

#include <optional>

namespace gr::otfs_window
{

/*! What a burst says about its packet. docs/air-format.md gives the bits. */
struct PacketHeader {
    static constexpr int format_version = 1;
    static constexpr int byte_count = 8;
    static constexpr uint32_t sequence_modulus = 1 << 20;
    static constexpr Modulation densest_modulation = Modulation::qam64; //!< its field has two bits

    Modulation modulation = Modulation::qpsk;
    CodeRate code_rate = CodeRate::r1_2;
    int payload_bytes = 1;
    uint32_t sequence = 0;
    bool more = false; //!< another packet of the same file follows
};

namespace kernel
{

using HeaderBytes = std::array<uint8_t, PacketHeader::byte_count>;

/*! With its CRC. \throws std::invalid_argument for a field out of range. */
HeaderBytes serialize_header(const PacketHeader& header);

/*! Takes any bytes. Empty for a wrong size, CRC or version, or a field that has no meaning. */
std::optional<PacketHeader> parse_header(Span<const uint8_t> bytes);

} // namespace kernel
} // namespace gr::otfs_window
