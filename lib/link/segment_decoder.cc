// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/segment_decoder.h"

#include <gnuradio/otfs_window/kernel/bit_packing.h>

#include "receiver/channel_moments.h"
#include "support/rotation.h"
#include "support/vector_math.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{

SegmentDecoder::SegmentDecoder(const LinkConfig& link, bool thorough, int block_len)
    : d_frame(link.frame()), d_antennas(link.antennas()), d_rx_window(link.rx_window()),
      d_multicarrier(d_frame), d_link(link, frames_per_segment(d_frame), thorough),
      d_scrambler(make_payload_scrambler(d_frame)),
      d_frames(frames_per_segment(d_frame) * d_antennas,
               {Buffer<gr_complex>(d_frame.cell_count())}),
      d_header_symbols(header_cell_count)
{
    if (link.conditioning() && d_link.chain.can_reestimate()) {
        d_repair.emplace(d_frame, link.tx_window(), block_len);
        d_unmended.resize(d_frame.cell_count());
        d_link.chain.set_mender(*this);
    }
}

void SegmentDecoder::demodulate(const Demodulated& frame, Samples tf)
{
    const auto samples =
        ConstSamples(frame.received->samples).subspan(frame.received->first_sample);
    const Rotation rotation(-frame.cycles_per_sample);
    const float gain = 1 / std::sqrt(frame.power + 1e-30f);
    const auto read = [&](int first, float factor, Samples out) {
        rotation.apply(samples.subspan(first), out, gain * factor, first);
    };
    d_multicarrier.demodulate_from(std::cref(read), tf);
}

bool SegmentDecoder::is_damaged() const
{
    return std::any_of(d_frames.begin(), d_frames.end(), [](const Demodulated& frame) {
        return frame.mended || !frame.received->excisions.empty();
    });
}

FrameRepair::Damage SegmentDecoder::damage_of(const Demodulated& frame)
{
    const Segment::Frame& received = *frame.received;
    const bool intact = !frame.mended && d_rx_window.is_rectangular();
    if (!intact)
        demodulate(frame, d_unmended);
    return {intact ? frame.tf : d_unmended, received.excisions,
            received.stream_index + received.first_sample, frame.cycles_per_sample, frame.mended};
}

bool SegmentDecoder::mend(int index, ConstSamples grid, const ChannelState& channel)
{
    Demodulated& frame = d_frames[index];
    if (!d_repair->mend(damage_of(frame), grid, channel, frame.tf))
        return false;
    d_rx_window.apply(frame.tf, frame.tf);
    frame.mended = true;
    return true;
}

const ChannelState& SegmentDecoder::discount(int index, ConstSamples grid, float variance,
                                             const ChannelState& channel)
{
    // With several grids, the next attempt estimates each channel from the grid that is left here.
    if (d_frames.size() > 1) {
        mend(index, grid, channel);
        return channel;
    }
    Demodulated& frame = d_frames[index];
    const ChannelState& scaled =
        d_repair->discount(damage_of(frame), grid, variance, channel, frame.tf);
    d_rx_window.apply(frame.tf, frame.tf);
    return scaled;
}

void SegmentDecoder::equalize(const Segment& segment, double extra_cycles)
{
    for (std::size_t i = 0; i < d_frames.size(); ++i) {
        const Segment::Frame& received = segment.frames[i];
        Demodulated& frame = d_frames[i];
        frame.received = &received;
        frame.mended = false;
        frame.cycles_per_sample = received.cycles_per_sample + extra_cycles;
        frame.power = energy(ConstSamples(received.samples)
                                 .subspan(received.first_sample, d_frame.frame_len())) /
                      d_frame.frame_len();
        demodulate(frame, frame.tf);
        d_rx_window.apply(frame.tf, frame.tf);
        d_link.chain.set_frame(i, d_frames[i].tf);
        if (int(i + 1) % d_antennas == 0)
            d_link.chain.equalize(int(i) / d_antennas);
    }
}

void SegmentDecoder::equalize_and_read_header(Segment& segment)
{
    if (segment.index > 0)
        return equalize(segment, segment.header.value_or(SegmentHeader()).extra_cycles_per_sample);
    // In a deep fade the channel's phase changes so fast that the carrier measured on the preamble
    // can be wrong by a whole symbol rate, which the pilot cannot see.
    for (const int symbol_rates : {0, 1, -1}) {
        const double extra_cycles = double(symbol_rates) / d_frame.symbol_len();
        equalize(segment, extra_cycles);
        if (const auto header =
                d_header_codec.decode(d_link.chain.symbols().first(header_cell_count),
                                      d_link.chain.symbol_variance(), d_decoder.ldpc())) {
            segment.header = SegmentHeader{*header, extra_cycles};
            return;
        }
    }
    equalize(segment, 0); // the likeliest carrier is the one to report on
}

void SegmentDecoder::decode_bytes(Segment& segment, const PacketHeader& header)
{
    if (segment.index == 0)
        d_header_codec.encode(header, d_header_encoder, d_header_symbols);
    const SegmentPlan plan = PacketPlan(d_frame, header).segment(segment.index);
    const MessagePlan message = plan.message(d_scrambler);
    d_link.chain.set_content(plan.modulation, ConstSamples(d_header_symbols).first(plan.first_cell),
                             message.bits_per_cell());
    d_decoder.begin(message);
    d_soft_bits.resize(plan.coded_bits);
    const FrameReceiver::Outcome outcome =
        d_link.receiver.receive(d_link.chain, d_soft_bits, &d_decoder,
                                segment.wants_hard_bits ? &segment.hard_bits : nullptr);
    segment.decoded = outcome.decoded;
    segment.retries = outcome.retries;
    if (outcome.decoded) {
        segment.bytes.resize(plan.byte_count);
        pack_bits(d_decoder.message().first(8 * segment.bytes.size()), segment.bytes);
    }
}

// The channel's figures are means over the antennas, weighted by their SNRs.
SignalMeasures SegmentDecoder::measure_frame(const Segment& segment, int index)
{
    SignalMeasures sum{1};
    double total_weight = 0;
    for (int antenna = 0; antenna < d_antennas; ++antenna) {
        const int i = index * d_antennas + antenna;
        const ChannelState& channel = d_link.chain.latest_channel(i);
        const ChannelMoments moments = channel_moments(channel);
        const double power = d_frames[i].power, noise_power = power * channel.noise_variance;
        const double weight =
            d_antennas == 1 ? 1 : std::max(power / (noise_power + 1e-30) - 1, 1e-6);
        total_weight += weight;
        sum.power += power;
        sum.noise_power += noise_power;
        sum.carrier_offset_hz +=
            weight *
            (d_frames[i].cycles_per_sample * d_frame.sample_rate_hz() + moments.mean_doppler_hz);
        sum.delay_spread_s += weight * moments.delay_spread_s;
        sum.doppler_spread_hz += weight * moments.doppler_spread_hz;
        sum.antennas.antennas[antenna] = segment.frames[i].antenna_power;
        sum.antennas.branches[antenna] = power;
        sum.antennas.branch_noise[antenna] = noise_power;
    }
    for (double* mean : {&sum.carrier_offset_hz, &sum.delay_spread_s, &sum.doppler_spread_hz})
        *mean /= total_weight;
    const Segment::Frame& received = segment.frames[index * d_antennas];
    sum.interference =
        received.excisions.measure(received.stream_index + received.first_sample,
                                   d_frame.frame_len(), 1 / d_frame.samples_per_delay_bin());
    return sum;
}

void SegmentDecoder::measure(Segment& segment)
{
    for (int i = 0; i < segment.frame_count(); ++i)
        segment.measures += measure_frame(segment, i);
    if (segment.index != 0)
        return;
    const ConstSamples symbols = d_link.chain.symbols();
    float error = 0;
    for (int i = 0; i < header_cell_count; ++i)
        error += std::norm(symbols[i] - d_header_symbols[i]);
    segment.header_evm = std::sqrt(error / header_cell_count);
    if (segment.monitored) {
        segment.symbols.assign(symbols.begin() + header_cell_count, symbols.end());
        segment.channel.resize(d_frame.channel_len());
        d_link.chain.channel(0).write_stream(segment.channel);
    }
}

void SegmentDecoder::decode(Segment& segment)
{
    segment.decoded = false;
    segment.retries = 0;
    segment.measures = {};
    segment.hard_bits.clear();
    segment.symbols.clear();
    segment.channel.clear();
    if (!segment.whole)
        return;
    try {
        equalize_and_read_header(segment);
    } catch (...) {
        segment.header_read.set_value({}); // or the stream would wait for ever
        throw;
    }
    segment.header_read.set_value(segment.header);
    if (segment.header)
        decode_bytes(segment, *segment.header);
    measure(segment);
}

} // namespace gr::otfs_window::kernel
