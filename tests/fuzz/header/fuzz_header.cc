// SPDX-License-Identifier: GPL-3.0-or-later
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

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, std::size_t size)
{
    check_parse({data, size});
    // Few inputs pass the CRC by chance, so try every value of the last two bytes, where it is.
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
