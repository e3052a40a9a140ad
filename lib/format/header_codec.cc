// SPDX-License-Identifier: GPL-3.0-or-later
#include "format/header_codec.h"

#include <gnuradio/otfs_window/kernel/bit_packing.h>
#include <gnuradio/otfs_window/kernel/constellation.h>

namespace gr::otfs_window::kernel
{

void HeaderCodec::encode(const PacketHeader& header, LdpcEncoder& encoder, Samples symbols) const
{
    std::array<uint8_t, message_bits> message{};
    std::array<uint8_t, coded_bits> coded{};
    unpack_bits(serialize_header(header), message);
    encoder.encode(d_code, message, coded);
    d_scrambler.scramble(coded);
    map_bits(Modulation::qpsk, coded, symbols);
}

std::optional<PacketHeader> HeaderCodec::decode(ConstSamples symbols, float variance,
                                                LdpcDecoder& decoder) const
{
    std::array<float, coded_bits> soft_bits{};
    std::array<uint8_t, message_bits> message{};
    demap_symbols(Modulation::qpsk, symbols, variance, soft_bits);
    d_scrambler.descramble(soft_bits);
    // The message is often right before every parity bit is, so the header's own checks decide.
    decoder.decode(d_code, soft_bits, message);
    HeaderBytes bytes{};
    pack_bits(message, bytes);
    return parse_header(bytes);
}

} // namespace gr::otfs_window::kernel
