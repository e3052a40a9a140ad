// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/bit_packing.h>

#include "coding/byte_groups.h"
#include "support/require.h"
#include "support/simd.h"

#if defined(__x86_64__)
#include <immintrin.h>
#endif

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

#if defined(__x86_64__)
/*! \return how many of the bytes it wrote */
__attribute__((target("avx2"))) std::size_t pack_in_fours(const uint8_t* bits, std::size_t count,
                                                          uint8_t* bytes)
{
    const __m256i reversed = _mm256_setr_epi64x(0x0001020304050607, 0x08090a0b0c0d0e0f,
                                                0x0001020304050607, 0x08090a0b0c0d0e0f);
    for (std::size_t i = 0; i + 4 <= count; i += 4) {
        const __m256i loaded = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(bits + 8 * i));
        const int four =
            _mm256_movemask_epi8(_mm256_slli_epi16(_mm256_shuffle_epi8(loaded, reversed), 7));
        std::memcpy(bytes + i, &four, sizeof four);
    }
    return count / 4 * 4;
}
#endif
} // namespace

void unpack_bits(Span<const uint8_t> bytes, Span<uint8_t> bits)
{
    require_size("bits", bits.size(), 8 * bytes.size());
#pragma GCC unroll 4
    for (std::size_t i = 0; i < bytes.size(); ++i)
        std::memcpy(&bits[8 * i], bits_of_byte[bytes[i]].data(), 8);
}

void pack_bits(Span<const uint8_t> bits, Span<uint8_t> bytes)
{
    require_size("bits", bits.size(), 8 * bytes.size());
    std::size_t done = 0;
#if defined(__x86_64__)
    if (simd_level() != SimdLevel::plain)
        done = pack_in_fours(bits.data(), bytes.size(), bytes.data());
#endif
    for (; done < bytes.size(); ++done)
        bytes[done] = pack_eight_bits(&bits[8 * done]);
}

} // namespace gr::otfs_window::kernel
