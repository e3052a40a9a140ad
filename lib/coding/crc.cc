// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/crc.h>

#include <gnuradio/otfs_window/kernel/bit_packing.h>

#include "coding/byte_groups.h"
#include "support/require.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{
namespace
{

using CrcTable = std::array<uint32_t, 256>;

/*! Table n gives the effect of a byte that n more bytes follow, so eight are taken at once. */
constexpr auto crc32_tables = [] {
    constexpr uint32_t reflected_generator = 0xedb88320;
    std::array<CrcTable, 8> tables{};
    for (uint32_t byte = 0; byte < 256; ++byte) {
        uint32_t state = byte;
        for (CrcTable& table : tables) {
            for (int bit = 0; bit < 8; ++bit)
                state = (state >> 1) ^ (state & 1 ? reflected_generator : 0);
            table[byte] = state;
        }
    }
    return tables;
}();

/*! The register sits at the top of 32 bits, so that every length shares one loop. */
struct CrcRegister {
    int len;
    uint32_t generator;
    std::array<CrcTable, 8> tables{};

    constexpr CrcRegister(int bits, uint32_t low_terms)
        : len(bits), generator(low_terms << (32 - bits))
    {
        for (uint32_t byte = 0; byte < 256; ++byte) {
            uint32_t state = byte << 24;
            for (CrcTable& table : tables) {
                for (int bit = 0; bit < 8; ++bit)
                    state = shifted(state);
                table[byte] = state;
            }
        }
    }
    constexpr uint32_t shifted(uint32_t state) const
    {
        return (state << 1) ^ (state >> 31 ? generator : 0);
    }
};

const CrcRegister& register_of(Crc crc)
{
    static const std::array<CrcRegister, 6> registers{
        {{6, 0x21}, {11, 0x621}, {16, 0x1021}, {24, 0x864cfb}, {24, 0x800063}, {24, 0xb2b117}}};
    return registers.at(std::size_t(crc));
}

} // namespace

uint32_t crc32(Span<const uint8_t> bytes, uint32_t previous)
{
    uint32_t state = ~previous;
    std::size_t done = 0;
    for (; done + 8 <= bytes.size(); done += 8) {
        const uint64_t word = load_little_endian(&bytes[done]) ^ state;
        state = 0;
        for (int i = 0; i < 8; ++i)
            state ^= crc32_tables[7 - i][(word >> (8 * i)) & 0xff];
    }
    for (; done < bytes.size(); ++done)
        state = (state >> 8) ^ crc32_tables[0][(state ^ bytes[done]) & 0xff];
    return ~state;
}

int crc_len(Crc crc) { return register_of(crc).len; }

uint32_t crc_of_bits(Crc crc, Span<const uint8_t> bits)
{
    const CrcRegister& shifter = register_of(crc);
    uint32_t state = 0;
    std::size_t done = 0;
    std::array<uint8_t, 512> bytes;
    while (const std::size_t count = std::min((bits.size() - done) / 64 * 8, bytes.size())) {
        pack_bits(bits.subspan(done, 8 * count), {bytes.data(), count});
        for (const uint8_t* eight = bytes.data(); eight < bytes.data() + count; eight += 8) {
            uint32_t next = 0;
            for (int i = 7; i >= 0; --i)
                next ^=
                    shifter.tables[7 - i][uint8_t(eight[i] ^ (i < 4 ? state >> (24 - 8 * i) : 0))];
            state = next;
        }
        done += 8 * count;
    }
    for (; done + 8 <= bits.size(); done += 8)
        state = (state << 8) ^ shifter.tables[0][(state >> 24) ^ pack_eight_bits(&bits[done])];
    for (; done < bits.size(); ++done)
        state = shifter.shifted(state ^ (uint32_t(bits[done]) << 31));
    return state >> (32 - shifter.len);
}

void write_crc(Crc crc, Span<uint8_t> bits)
{
    const std::size_t len = crc_len(crc);
    require(bits.size() >= len, "bits must be at least as long as the CRC");
    const uint32_t value = crc_of_bits(crc, bits.first(bits.size() - len));
    for (std::size_t i = 0; i < len; ++i)
        bits[bits.size() - 1 - i] = (value >> i) & 1;
}

} // namespace gr::otfs_window::kernel
