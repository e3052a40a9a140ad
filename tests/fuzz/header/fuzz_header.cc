// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/bit_packing.h>
#include <gnuradio/otfs_window/kernel/crc.h>
#include <gnuradio/otfs_window/kernel/link_config.h>
#include <gnuradio/otfs_window/kernel/packet_header.h>

#include <algorithm>
#include <cstdlib>

namespace
{
using namespace gr::otfs_window;

/*! Whatever the parser accepts is in range, and is what the transmitter would have sent. */
void check_parse(Span<const uint8_t> bytes)
{
    const auto header = kernel::parse_header(bytes);
    if (!header)
        return;
    const auto again = kernel::serialize_header(*header);
    if (header->payload_bytes < 1 || header->payload_bytes > LinkConfig::largest_payload_bytes ||
        !std::equal(again.begin(), again.end(), bytes.data(), bytes.data() + bytes.size()))
        std::abort();
}

/*! The same in air format 2, but for the optional spare bits, which a receiver ignores. */
void check_burst_parse(Span<const uint8_t> bytes)
{
    const auto header = kernel::parse_burst_header(bytes);
    if (!header)
        return;
    constexpr int last_field_byte = BurstHeader::byte_count - 3, optional_bits = 0x0f;
    const auto again = kernel::serialize_burst_header(*header);
    if (!std::equal(again.begin(), again.begin() + last_field_byte, bytes.data()) ||
        again[last_field_byte] != (bytes[last_field_byte] & ~optional_bits))
        std::abort();
}

/*! Few inputs pass the CRC by chance, so the last two bytes are replaced by it. */
kernel::BurstHeaderBytes with_good_crc(const uint8_t* data)
{
    kernel::BurstHeaderBytes bytes{};
    std::array<uint8_t, 8 * sizeof bytes> bits{};
    kernel::unpack_bits({data, bytes.size()}, bits);
    kernel::write_crc(Crc::crc16, bits);
    kernel::pack_bits(bits, bytes);
    return bytes;
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, std::size_t size)
{
    check_parse({data, size});
    check_burst_parse({data, size});
    if (size >= BurstHeader::byte_count) {
        const kernel::BurstHeaderBytes bytes = with_good_crc(data);
        check_burst_parse(bytes);
    }
    // Air format 1: every value of the last two bytes, where the CRC is.
    if (size == PacketHeader::byte_count) {
        kernel::HeaderBytes bytes;
        std::copy(data, data + size, bytes.begin());
        for (unsigned crc = 0; crc <= 0xffff; ++crc) {
            bytes[size - 2] = uint8_t(crc >> 8);
            bytes[size - 1] = uint8_t(crc);
            check_parse({bytes.data(), bytes.size()});
        }
    }
    return 0;
}
