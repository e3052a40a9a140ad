// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/ldpc_decoder.h>
#include <gnuradio/otfs_window/kernel/ldpc_encoder.h>

#include "format/burst_format.h"

namespace gr::otfs_window::kernel
{

/*! Between a header and its header_cell_count QPSK symbols. */
class HeaderCodec
{
public:
    void encode(const PacketHeader& header, LdpcEncoder& encoder, Samples symbols) const;
    std::optional<PacketHeader> decode(ConstSamples symbols, float variance,
                                       LdpcDecoder& decoder) const;

private:
    static constexpr int message_bits = 8 * PacketHeader::byte_count;
    static constexpr int coded_bits = 2 * header_cell_count;
    LdpcCode d_code{message_bits, coded_bits, Modulation::qpsk};
    Scrambler d_scrambler{coded_bits, 0x48445231};
};

} // namespace gr::otfs_window::kernel
