// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/bit_packing.h>
#include <gnuradio/otfs_window/kernel/burst_header.h>
#include <gnuradio/otfs_window/kernel/crc.h>

#include "support/require.h"

namespace gr::otfs_window::kernel
{
namespace
{

using HeaderBits = std::array<uint8_t, 8 * BurstHeader::byte_count>;

/*! Calls visit(name, field, bits, lowest value) in the order of the air. A field is sent less that.
 */
template <class Header, class Number, class Visit>
void for_each_header_field(Header& header, Number& version, Number& modulation, Visit visit)
{
    visit("the format's version", version, 3, 0);
    visit("length_class", header.length_class, 2, 0);
    visit("modulation", modulation, 3, 0);
    visit("coded", header.coded, 1, 0);
    visit("layers", header.layers, 1, 1);
    visit("redundancy_version", header.redundancy_version, 2, 0);
    visit("type", header.type, 3, 0);
    visit("symbols", header.symbols, 10, 1);
    visit("message_bytes", header.message_bytes, 20, 1);
    visit("source", header.source, 8, 0);
    visit("destination", header.destination, 8, 0);
    visit("stream", header.stream, 16, 0);
    visit("sequence", header.sequence, 20, 0);
}

} // namespace

BurstHeaderBytes serialize_burst_header(const BurstHeader& header)
{
    HeaderBits bits{};
    auto next = bits.begin();
    const int version = BurstHeader::format_version, modulation = int(header.modulation);
    for_each_header_field(header, version, modulation,
                          [&](const char* name, int64_t value, int width, int lowest) {
                              require_range(name, value, lowest, lowest + (1 << width) - 1);
                              while (width-- > 0)
                                  *next++ = (value - lowest) >> width & 1;
                          });
    write_crc(Crc::crc16, bits);
    BurstHeaderBytes bytes{};
    pack_bits(bits, bytes);
    return bytes;
}

std::optional<BurstHeader> parse_burst_header(Span<const uint8_t> bytes)
{
    if (bytes.size() != BurstHeader::byte_count)
        return {};
    HeaderBits bits{};
    unpack_bits(bytes, bits);
    BurstHeader header;
    int version = 0, modulation = 0;
    auto next = bits.begin();
    for_each_header_field(header, version, modulation,
                          [&](const char*, auto& field, int width, int lowest) {
                              int value = 0;
                              while (width-- > 0)
                                  value = value << 1 | *next++;
                              field = value + lowest;
                          });
    // Of the seven spare bits, a later use of the first three would change how to read the burst.
    const bool understood = !(next[0] | next[1] | next[2]);
    if (crc_of_bits(Crc::crc16, bits) != 0 || version != BurstHeader::format_version ||
        modulation >= int(EnumNames<Modulation>::names.size()) || !understood)
        return {};
    header.modulation = Modulation(modulation);
    return header;
}

} // namespace gr::otfs_window::kernel
