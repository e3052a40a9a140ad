// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/bit_packing.h>

#include "byte_groups.h"
#include "support/require.h"

namespace gr::otfs_window::kernel
{
namespace
{
constexpr auto bits_of_byte = [] {
    std::array<std::array<uint8_t, 8>, 256> table{};
    for (int byte = 0; byte < 256; ++byte)
        for (int bit = 0; bit < 8; ++bit)
            table[byte][bit] = (byte >> (7 - bit)) & 1;
    return table;
}();
} // namespace

void unpack_bits(Span<const uint8_t> bytes, Span<uint8_t> bits)
{
    require_size("bits", bits.size(), 8 * bytes.size());
    for (std::size_t i = 0; i < bytes.size(); ++i)
        std::memcpy(&bits[8 * i], bits_of_byte[bytes[i]].data(), 8);
}

void pack_bits(Span<const uint8_t> bits, Span<uint8_t> bytes)
{
    require_size("bits", bits.size(), 8 * bytes.size());
    for (std::size_t i = 0; i < bytes.size(); ++i)
        bytes[i] = pack_eight_bits(&bits[8 * i]);
}

} // namespace gr::otfs_window::kernel
