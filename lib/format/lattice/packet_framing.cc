// SPDX-License-Identifier: GPL-3.0-or-later
#include "format/lattice/packet_framing.h"

#include <gnuradio/otfs_window/kernel/crc.h>
#include <gnuradio/otfs_window/kernel/link_config.h>
#include <gnuradio/otfs_window/kernel/packet_header.h>

#include <algorithm>
#include <utility>

namespace gr::otfs_window::kernel
{
namespace
{

// A piece's entry: these flags, a spare bit, and its length.
constexpr uint32_t more_flag = 1 << 23, begins_flag = 1 << 22, ends_flag = 1 << 21;
constexpr uint32_t piece_len_mask = (1 << 20) - 1;
constexpr int most_pieces = 65535;

void append_number(std::vector<uint8_t>& bytes, uint32_t value, int count)
{
    while (count-- > 0)
        bytes.push_back(uint8_t(value >> 8 * count));
}

uint32_t number_in(Span<const uint8_t> bytes)
{
    uint32_t value = 0;
    for (const uint8_t byte : bytes)
        value = value << 8 | byte;
    return value;
}

/*! It covers the packet's identity too, so that pieces of two packets cannot pass for one. */
uint32_t numbered_crc(const NumberedPacket& packet, Span<const uint8_t> payload)
{
    std::vector<uint8_t> identity;
    append_number(identity, packet.stream, 2);
    append_number(identity, packet.sequence | (packet.more ? more_flag : 0), 3);
    return crc32(payload, crc32(identity));
}

} // namespace

void PacketBacklog::push(NumberedPacket packet)
{
    payload_bytes += int64_t(packet.payload.size());
    packets.push_back(std::move(packet));
}

void PacketBacklog::pop()
{
    payload_bytes -= int64_t(packets.front().payload.size());
    packets.pop_front();
    sent_bytes = 0;
}

int64_t framed_bytes(const PacketBacklog& backlog)
{
    return piece_count_bytes + backlog.payload_bytes - backlog.sent_bytes +
           int64_t(backlog.packets.size()) * (piece_entry_bytes + piece_crc_bytes);
}

std::vector<uint8_t> frame_packets(PacketBacklog& backlog, int capacity_bytes)
{
    std::vector<uint8_t> table, pieces, whole;
    const int stream = backlog.packets.front().stream;
    const uint32_t first_sequence = backlog.packets.front().sequence;
    int count = 0;
    for (; !backlog.packets.empty() && count < most_pieces; ++count) {
        const NumberedPacket& packet = backlog.packets.front();
        const int room = capacity_bytes - lone_piece_overhead_bytes - table.size() - pieces.size();
        const int left = packet.payload.size() + piece_crc_bytes - backlog.sent_bytes;
        const bool follows =
            packet.stream == stream &&
            packet.sequence == (first_sequence + count) % PacketHeader::sequence_modulus;
        // A packet in two bursts is lost with either, so one is cut only to fill a large gap.
        if (!follows || (count > 0 && left > room && room < std::max(capacity_bytes / 4, 1)))
            break;
        const int taken = std::min(left, room);
        append_number(table,
                      taken | (packet.more ? more_flag : 0) |
                          (backlog.sent_bytes == 0 ? begins_flag : 0) |
                          (taken == left ? ends_flag : 0),
                      piece_entry_bytes);
        whole.assign(packet.payload.begin(), packet.payload.end());
        append_number(whole, numbered_crc(packet, packet.payload), piece_crc_bytes);
        pieces.insert(pieces.end(), &whole[backlog.sent_bytes], &whole[backlog.sent_bytes] + taken);
        backlog.sent_bytes += taken;
        if (taken == left)
            backlog.pop();
    }
    std::vector<uint8_t> message;
    append_number(message, count, piece_count_bytes);
    message.insert(message.end(), table.begin(), table.end());
    message.insert(message.end(), pieces.begin(), pieces.end());
    return message;
}

std::vector<NumberedPacket> PacketDeframer::read(const BurstHeader& header,
                                                 Span<const uint8_t> message)
{
    std::vector<NumberedPacket> packets;
    if (message.size() < piece_count_bytes)
        return packets;
    const std::size_t count = number_in(message.first(piece_count_bytes));
    std::size_t next = piece_count_bytes + count * piece_entry_bytes;
    for (std::size_t i = 0; i < count && next < message.size(); ++i) {
        const uint32_t entry = number_in(
            message.subspan(piece_count_bytes + i * piece_entry_bytes, piece_entry_bytes));
        const std::size_t length = entry & piece_len_mask;
        if (length > message.size() - next)
            break;
        const Span<const uint8_t> piece = message.subspan(next, length);
        next += length;

        NumberedPacket packet{{},
                              uint32_t((header.sequence + i) % PacketHeader::sequence_modulus),
                              (entry & more_flag) != 0,
                              header.stream};
        std::optional<NumberedPacket> earlier = std::exchange(d_unfinished, {});
        if (!(entry & begins_flag)) {
            if (!earlier || earlier->sequence != packet.sequence ||
                earlier->stream != packet.stream)
                continue;
            packet.payload = std::move(earlier->payload);
        }
        std::vector<uint8_t>& bytes = packet.payload;
        bytes.insert(bytes.end(), piece.begin(), piece.end());
        const int payload_bytes = int(bytes.size()) - piece_crc_bytes;
        if (payload_bytes > LinkConfig::largest_payload_bytes)
            continue;
        if (!(entry & ends_flag)) {
            d_unfinished = std::move(packet);
        } else if (payload_bytes > 0 &&
                   numbered_crc(packet, Span<const uint8_t>(bytes).first(payload_bytes)) ==
                       number_in(Span<const uint8_t>(bytes).subspan(payload_bytes))) {
            bytes.resize(payload_bytes);
            packets.push_back(std::move(packet));
        }
    }
    return packets;
}

} // namespace gr::otfs_window::kernel
