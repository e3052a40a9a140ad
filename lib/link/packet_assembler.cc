// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/packet_assembler.h"

#include "format/burst_format.h"

#include <algorithm>
#include <cmath>

namespace gr::otfs_window::kernel
{

PacketAssembler::PacketAssembler(const LinkConfig& link, PacketReceiver::Deliver deliver,
                                 SharedCounters& counters)
    : d_frame(link.frame()), d_framing_len(link.preamble_len() + link.tail_len()),
      d_deliver(std::move(deliver)), d_counters(counters)
{
}

void PacketAssembler::abandon()
{
    if (d_segments_left > 0)
        d_counters.add(&ReceiverCounters::truncated);
    d_segments_left = 0;
}

void PacketAssembler::open(Segment& segment, const PacketHeader& header)
{
    d_segments_left = PacketPlan(d_frame, header).segment_count();
    d_intact = true;
    d_measures = {};
    d_packet = {};
    d_packet.header = header;
    d_packet.payload.reserve(header.payload_bytes + packet_crc_bytes);
    d_packet.sample_start = std::max<int64_t>(segment.burst_start, 0);
    d_packet.sample_count =
        d_framing_len + int64_t(d_segments_left * segment.frames.size()) * d_frame.frame_len();
    d_packet.evm = segment.header_evm;
    d_packet.symbols.swap(segment.symbols);
    d_packet.channel.swap(segment.channel);
}

void PacketAssembler::add(Segment& segment)
{
    d_counters.add(&ReceiverCounters::frames, segment.frames.size());
    d_counters.add(&ReceiverCounters::retries, segment.retries);
    if (segment.index == 0) {
        abandon();
        if (!segment.header)
            return d_counters.add(&ReceiverCounters::header_errors);
        open(segment, *segment.header);
    }
    d_intact = d_intact && segment.decoded;
    if (d_intact) {
        d_packet.payload.insert(d_packet.payload.end(), segment.bytes.begin(), segment.bytes.end());
        d_measures += segment.measures;
    }
    if (--d_segments_left == 0)
        close();
}

void PacketAssembler::close()
{
    const PacketHeader& header = d_packet.header;
    std::vector<uint8_t>& bytes = d_packet.payload;
    if (d_intact) {
        const auto crc = packet_crc(header, Span<uint8_t>(bytes).first(header.payload_bytes));
        d_intact = std::equal(crc.begin(), crc.end(), bytes.begin() + header.payload_bytes);
    }
    if (!d_intact)
        return d_counters.add(&ReceiverCounters::crc_errors);
    bytes.resize(header.payload_bytes);

    const double snr = d_measures.power / (d_measures.noise_power + 1e-10 * d_measures.power) - 1;
    d_packet.snr_db = 10 * std::log10(std::max(snr, 1e-3));
    d_packet.carrier_offset_hz = d_measures.carrier_offset_hz / d_measures.frames;
    d_packet.delay_spread_s = d_measures.delay_spread_s / d_measures.frames;
    d_packet.doppler_spread_hz = d_measures.doppler_spread_hz / d_measures.frames;

    // A step backward is a transmitter that has started again, not a loss.
    const uint32_t skipped = (header.sequence - d_last_sequence.value_or(header.sequence) - 1) %
                             PacketHeader::sequence_modulus;
    if (skipped < PacketHeader::sequence_modulus / 2)
        d_counters.add(&ReceiverCounters::missed, skipped);
    d_last_sequence = header.sequence;
    d_counters.add(&ReceiverCounters::payload_bytes, bytes.size());
    d_counters.add(&ReceiverCounters::packets);
    d_deliver(std::move(d_packet));
}

} // namespace gr::otfs_window::kernel
