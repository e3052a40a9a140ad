// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/ldpc_encoder.h>
#include <gnuradio/otfs_window/kernel/scrambler.h>

#include <optional>

namespace gr::otfs_window::kernel
{

/*! How one message becomes the bits of its cells. */
struct MessagePlan {
    static constexpr int crc_bytes = 3;

    int message_bits = 0, coded_bits = 0;
    Modulation modulation = Modulation::qpsk;
    std::optional<LdpcCode> code; //!< without one, zeros follow the message
    bool has_crc = false;         //!< the message ends in a CRC-24A
    const Scrambler* scrambler = nullptr;
    int scrambler_offset = 0;
    bool has_parts = false; //!< with checks of their own, so a failed message is still worth having

    float bits_per_cell() const
    {
        return float(message_bits) * bits_per_symbol(modulation) / coded_bits;
    }
};

/*! Writes the message's CRC into its last bits, if it has one, then codes and scrambles it. */
void encode_message(const MessagePlan& plan, LdpcEncoder& encoder, Span<uint8_t> message,
                    Span<uint8_t> coded);

} // namespace gr::otfs_window::kernel
