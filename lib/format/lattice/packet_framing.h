// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/burst_header.h>

#include <deque>

/*!
 * \file
 * The message of a burst of packets: a count, a table of pieces, and the pieces. A packet and its
 * CRC-32 are one piece, or several if they cross bursts.
 */
namespace gr::otfs_window::kernel
{

struct NumberedPacket {
    std::vector<uint8_t> payload;
    uint32_t sequence = 0;
    bool more = false;
    int stream = 0;
};

/*! Packets that wait for a transmitter. */
struct PacketBacklog {
    std::deque<NumberedPacket> packets;
    int64_t payload_bytes = 0;
    int sent_bytes = 0; //!< of the first, in earlier bursts

    void push(NumberedPacket packet);
    void pop();
};

constexpr int piece_count_bytes = 2, piece_entry_bytes = 3, piece_crc_bytes = 4;
/*! What a message has besides one piece. */
constexpr int lone_piece_overhead_bytes = piece_count_bytes + piece_entry_bytes;

/*! The length of one message that would hold the whole backlog. */
int64_t framed_bytes(const PacketBacklog& backlog);

/*! Takes from a backlog that is not empty as much as fits, in consecutive packets of one stream. */
std::vector<uint8_t> frame_packets(PacketBacklog& backlog, int capacity_bytes);

/*! Takes packets out of messages, which come in order and may hold anything. */
class PacketDeframer
{
public:
    /*! \return the packets that end in this message and pass their CRC. */
    std::vector<NumberedPacket> read(const BurstHeader& header, Span<const uint8_t> message);

private:
    std::optional<NumberedPacket> d_unfinished;
};

} // namespace gr::otfs_window::kernel
