// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/bit_packing.h>
#include <gnuradio/otfs_window/kernel/crc.h>
#include <gnuradio/otfs_window/kernel/link_config.h>
#include <gnuradio/otfs_window/kernel/packet_header.h>

#include "support/require.h"

namespace gr::otfs_window::kernel
{
namespace
{

uint16_t header_crc(Span<const uint8_t> bytes)
{
    constexpr int field_bytes = PacketHeader::byte_count - 2;
    std::array<uint8_t, 8 * field_bytes> bits{};
    unpack_bits(bytes.first(field_bytes), bits);
    return crc_of_bits(Crc::crc16, bits);
}

} // namespace

HeaderBytes serialize_header(const PacketHeader& header)
{
    require_range("payload_bytes", header.payload_bytes, 1, LinkConfig::largest_payload_bytes);
    require_range("sequence", header.sequence, 0, PacketHeader::sequence_modulus - 1);
    require(header.modulation <= PacketHeader::densest_modulation,
            "air format 1 has no code for a modulation above 64qam");
    HeaderBytes bytes{
        uint8_t(PacketHeader::format_version << 5 | int(header.modulation) << 3 |
                int(header.code_rate)),
        uint8_t(header.payload_bytes >> 8),
        uint8_t(header.payload_bytes),
        uint8_t(uint32_t(header.more) << 7 | header.sequence >> 16),
        uint8_t(header.sequence >> 8),
        uint8_t(header.sequence),
    };
    const uint16_t crc = header_crc(bytes);
    bytes[6] = crc >> 8;
    bytes[7] = uint8_t(crc);
    return bytes;
}

std::optional<PacketHeader> parse_header(Span<const uint8_t> bytes)
{
    if (bytes.size() != PacketHeader::byte_count || header_crc(bytes) != (bytes[6] << 8 | bytes[7]))
        return {};
    const int version = bytes[0] >> 5, code_rate = bytes[0] & 7, reserved = bytes[3] & 0x70;
    const int payload_bytes = bytes[1] << 8 | bytes[2];
    if (version != PacketHeader::format_version || code_rate > int(CodeRate::r5_6) ||
        reserved != 0 || payload_bytes == 0)
        return {};
    return PacketHeader{Modulation(bytes[0] >> 3 & 3), CodeRate(code_rate), payload_bytes,
                        uint32_t((bytes[3] & 0xf) << 16 | bytes[4] << 8 | bytes[5]),
                        bytes[3] >> 7 != 0};
}

} // namespace gr::otfs_window::kernel
