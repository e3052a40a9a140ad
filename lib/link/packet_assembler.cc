// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/packet_assembler.h"

#include "format/burst_format.h"

#include <algorithm>
#include <utility>

namespace gr::otfs_window::kernel
{

PacketAssembler::PacketAssembler(const LinkConfig& link, ReceiverOutput& output)
    : d_frame(link.frame()), d_preamble_len(link.preamble_len()), d_tail_len(link.tail_len()),
      d_output(output)
{
}

void PacketAssembler::abandon()
{
    if (d_segments_left > 0)
        close(BurstOutcome::truncated);
}

void PacketAssembler::open(Segment& segment)
{
    const int64_t segment_len = int64_t(segment.frame_count()) * d_frame.frame_len();
    d_intact = true;
    d_hurried = false;
    d_measures = {};
    d_mixer = segment.origin.mixer;
    d_packet = {};
    d_report = {};
    d_report.sample_start = std::max<int64_t>(segment.origin.sample_start, 0);
    d_report.sample_count = d_preamble_len + (segment.whole ? segment_len : 0);
    d_report.level_db = level_db(segment.origin.power);
    d_report.carrier_offset_hz = segment.origin.carrier_offset_hz;
    d_report.channel.swap(segment.channel);
    if (!segment.header)
        return;
    d_report.header = d_packet.header = *segment.header;
    d_segments_left = PacketPlan(d_frame, d_packet.header).segment_count();
    d_report.sample_count = d_preamble_len + d_segments_left * segment_len + d_tail_len;
    d_packet.payload.reserve(d_packet.header.payload_bytes + packet_crc_bytes);
    d_packet.evm = segment.header_evm;
    d_packet.symbols.swap(segment.symbols);
}

void PacketAssembler::add(Segment& segment)
{
    if (segment.index == 0) {
        abandon();
        open(segment);
    }
    if (!segment.whole)
        return close(BurstOutcome::truncated);
    d_output.count(&ReceiverCounters::frames, segment.frame_count());
    d_output.count(&ReceiverCounters::retries, segment.retries);
    d_measures += segment.measures;
    if (!segment.header)
        return close(BurstOutcome::header_error);
    if (d_segments_left == 0) // its first segment threw
        return;

    d_report.retries += segment.retries;
    d_report.hard_bits.insert(d_report.hard_bits.end(), segment.hard_bits.begin(),
                              segment.hard_bits.end());
    if (segment.hurried && !std::exchange(d_hurried, true))
        d_output.count(&ReceiverCounters::hurried_bursts);
    d_intact = d_intact && segment.decoded;
    if (d_intact)
        d_packet.payload.insert(d_packet.payload.end(), segment.bytes.begin(), segment.bytes.end());
    if (--d_segments_left == 0)
        close(d_intact && payload_holds() ? BurstOutcome::delivered : BurstOutcome::crc_error);
}

bool PacketAssembler::payload_holds()
{
    const PacketHeader& header = d_packet.header;
    const Span<const uint8_t> bytes = d_packet.payload;
    if (int(bytes.size()) != header.payload_bytes + packet_crc_bytes)
        return false;
    const auto crc = packet_crc(header, bytes.first(header.payload_bytes));
    return std::equal(crc.begin(), crc.end(), bytes.begin() + header.payload_bytes);
}

void PacketAssembler::close(BurstOutcome outcome)
{
    d_segments_left = 0;
    d_report.outcome = outcome;
    if (const int frames = d_measures.frames; frames > 0) {
        d_report.level_db = level_db(d_measures.power / frames);
        d_report.carrier_offset_hz = d_measures.carrier_offset_hz / frames;
        d_report.signal = {measured_snr_db(d_measures.power, d_measures.noise_power),
                           d_measures.delay_spread_s / frames,
                           d_measures.doppler_spread_hz / frames};
        report_antennas(d_mixer, d_measures.antennas, frames, d_report);
        report_interference(d_measures.interference, frames, d_report);
    }
    if (outcome == BurstOutcome::delivered) {
        d_report.packets = 1;
        d_packet.payload.resize(d_packet.header.payload_bytes);
        d_packet.channel = d_report.channel;
        d_output.deliver(std::move(d_packet), d_report);
    }
    d_output.report(std::move(d_report));
}

} // namespace gr::otfs_window::kernel
