// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <cstring>

namespace gr::otfs_window::kernel
{

/*! Eight bytes as one number, the first in the lowest place. */
inline uint64_t load_little_endian(const uint8_t* bytes)
{
    uint64_t word = 0;
    std::memcpy(&word, bytes, sizeof word);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    word = __builtin_bswap64(word);
#endif
    return word;
}

/*! The lowest bits of eight bytes, the first as the most significant. */
inline uint8_t pack_eight_bits(const uint8_t* bits)
{
    // The multiplier moves bit 8i to bit 63 - i, and no two of its products overlap.
    return ((load_little_endian(bits) & 0x0101010101010101) * 0x8040201008040201) >> 56;
}

} // namespace gr::otfs_window::kernel
