// SPDX-License-Identifier: GPL-3.0-or-later
#include "format/burst_format.h"

#include "coding/rate_fraction.h"
#include <gnuradio/otfs_window/kernel/crc.h>

#include "format/pilot_samples.h"
#include "waveform/pilot_energy.h"

#include <algorithm>
#include <cmath>

namespace gr::otfs_window::kernel
{
namespace
{

constexpr int scrambler_offset_count = 1024;

int segment_capacity(int cells, const PacketHeader& header)
{
    const auto [numerator, denominator] = fraction_of(header.code_rate);
    return cells * bits_per_symbol(header.modulation) * numerator / (8 * denominator) -
           MessagePlan::crc_bytes;
}

} // namespace

int frames_per_segment(const FrameFormat& frame)
{
    constexpr int fewest_cells = 512;
    return (fewest_cells + frame.data_cell_count() - 1) / frame.data_cell_count();
}

int delay_window_len(const FrameFormat& frame)
{
    return frame.max_delay_bins() * frame.fft_size() / frame.delay_bins();
}

Scrambler make_payload_scrambler(const FrameFormat& frame)
{
    return Scrambler(cells_per_segment(frame) * bits_per_symbol(PacketHeader::densest_modulation) +
                     scrambler_offset_count);
}

std::array<uint8_t, packet_crc_bytes> packet_crc(const PacketHeader& header,
                                                 Span<const uint8_t> payload)
{
    const uint32_t crc = crc32(payload, crc32(serialize_header(header)));
    return {uint8_t(crc >> 24), uint8_t(crc >> 16), uint8_t(crc >> 8), uint8_t(crc)};
}

MessagePlan SegmentPlan::message(const Scrambler& scrambler) const
{
    MessagePlan plan{message_bits(), coded_bits, modulation,      {},
                     true,           &scrambler, scrambler_offset};
    if (coded)
        plan.code.emplace(message_bits(), coded_bits, modulation);
    return plan;
}

PacketPlan::PacketPlan(const FrameFormat& frame, const PacketHeader& header)
    : d_header(header), d_cells(cells_per_segment(frame)),
      d_first_capacity(segment_capacity(d_cells - header_cell_count, header)),
      d_later_capacity(segment_capacity(d_cells, header))
{
    const int excess = std::max(header.payload_bytes + packet_crc_bytes - d_first_capacity, 0);
    d_segment_count = 1 + (excess + d_later_capacity - 1) / d_later_capacity;
}

int64_t PacketPlan::capacity(int segments) const
{
    return segments <= 0 ? 0 : d_first_capacity + int64_t(segments - 1) * d_later_capacity;
}

SegmentPlan PacketPlan::segment(int index) const
{
    const auto bytes_before = [this](int segments) {
        return int((d_header.payload_bytes + packet_crc_bytes) * capacity(segments) /
                   capacity(d_segment_count));
    };
    const int first_cell = index == 0 ? header_cell_count : 0;
    return {bytes_before(index),
            bytes_before(index + 1) - bytes_before(index),
            first_cell,
            (d_cells - first_cell) * bits_per_symbol(d_header.modulation),
            int((d_header.sequence + index) % scrambler_offset_count),
            d_header.modulation,
            d_header.code_rate != CodeRate::none};
}

double mean_frame_power(const FrameFormat& frame)
{
    const int prefix_samples = frame.frame_len() - frame.doppler_bins() * frame.fft_size();
    const double energy =
        frame.data_cell_count() + pilot_energy(frame) +
        (frame.zero_padded() ? 0 : prefix_samples / frame.samples_per_delay_bin());
    return energy / frame.frame_len();
}

BurstLevel burst_level(const LinkConfig& link)
{
    const double unscaled_power = mean_frame_power(link.frame());
    float pilot_peak = 0;
    for (const gr_complex sample : pilot_samples(link))
        pilot_peak = std::max(pilot_peak, std::abs(sample));
    constexpr double highest_pilot_peak = 0.8; // leaves room for the data around it
    const double gain = std::min(std::pow(10, -link.backoff_db() / 20) / std::sqrt(unscaled_power),
                                 highest_pilot_peak / pilot_peak);
    return {float(gain), float(gain * gain * unscaled_power)};
}

} // namespace gr::otfs_window::kernel
