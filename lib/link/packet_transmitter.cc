// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/packet_header.h>
#include <gnuradio/otfs_window/kernel/packet_transmitter.h>

#include "format/lattice/burst_sizer.h"
#include "link/burst_writer.h"
#include "support/require.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{

struct PacketTransmitter::Parts {
    void start(int64_t burst_len)
    {
        length = left_in_burst = burst_len;
        later_bursts_len = 0;
        next_piece = 0;
        unread = {};
    }

    const LinkConfig link;
    const std::unique_ptr<BurstWriter> writer;
    PacketBacklog backlog = {};
    int64_t length = 0, left_in_burst = 0;
    int64_t later_bursts_len = 0; //!< of a packet that begin() was given
    int next_piece = 0;
    ConstSamples unread = {};
};

PacketTransmitter::PacketTransmitter(const LinkConfig& link)
    : d_parts(new Parts{link,
                        (link.air_format() == 1 ? make_segment_writer : make_lattice_writer)(link)})
{
}

PacketTransmitter::~PacketTransmitter() = default;

const LinkConfig& PacketTransmitter::link() const { return d_parts->link; }
std::size_t PacketTransmitter::queued() const { return d_parts->backlog.packets.size(); }
bool PacketTransmitter::has_room() const { return d_parts->writer->has_room(d_parts->backlog); }
std::vector<uint8_t> PacketTransmitter::coded_bits() { return d_parts->writer->coded_bits(); }
void PacketTransmitter::rewind() { d_parts->start(d_parts->length); }

int64_t PacketTransmitter::remaining() const
{
    return d_parts->left_in_burst + d_parts->later_bursts_len;
}

void PacketTransmitter::enqueue(Span<const uint8_t> payload, uint32_t sequence, bool more,
                                int stream)
{
    require_range("the payload's length in bytes", payload.size(), 1,
                  LinkConfig::largest_payload_bytes);
    require_range("stream", stream, 0, 65535);
    d_parts->backlog.push({{payload.begin(), payload.end()},
                           sequence % PacketHeader::sequence_modulus,
                           more,
                           stream});
}

int PacketTransmitter::begin_next()
{
    const std::size_t before = queued();
    require(before > 0, "no packet is queued for a burst");
    d_parts->start(d_parts->writer->begin(d_parts->backlog));
    return int(before - queued());
}

void PacketTransmitter::begin(Span<const uint8_t> payload, uint32_t sequence, bool more)
{
    enqueue(payload, sequence, more);
    while (queued() > 1)
        d_parts->backlog.pop();
    begin_next();
    d_parts->later_bursts_len = link().burst_len(payload.size()) - d_parts->length;
}

BurstHeader PacketTransmitter::header_for(int message_bytes) const
{
    require(link().air_format() == 2, "a burst with a header of one's own needs air format 2");
    return BurstSizer(link()).header_for(message_bytes);
}

void PacketTransmitter::begin_message(const BurstHeader& header, Span<const uint8_t> message)
{
    d_parts->start(d_parts->writer->begin(header, message));
}

std::size_t PacketTransmitter::read(Samples out) { return read_antennas({&out, 1}); }

std::size_t PacketTransmitter::read_antennas(Span<const Samples> outs)
{
    Parts& p = *d_parts;
    require_size("the streams, one for each transmit antenna,", outs.size(),
                 p.link.transmit_antennas());
    const Samples out = outs[0];
    require_size("the last antenna's stream", outs[outs.size() - 1].size(), out.size());
    std::size_t written = 0;
    while (written < out.size() && remaining() > 0) {
        if (p.left_in_burst == 0) {
            const int64_t left = p.later_bursts_len;
            begin_next();
            p.later_bursts_len = std::max<int64_t>(left - p.length, 0);
        }
        if (p.unread.empty())
            p.unread = p.writer->piece(p.next_piece++);
        const std::size_t count = std::min(p.unread.size(), out.size() - written);
        std::copy_n(p.unread.begin(), count, &out[written]);
        if (outs.size() > 1)
            std::copy_n(p.writer->second_antenna().end() - p.unread.size(), count,
                        &outs[1][written]);
        p.unread = p.unread.subspan(count);
        p.left_in_burst -= int64_t(count);
        written += count;
    }
    return written;
}

} // namespace gr::otfs_window::kernel
