// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/segment_decoder.h"

#include <gnuradio/otfs_window/kernel/bit_packing.h>

#include "receiver/channel_moments.h"
#include "receiver/needed_variance.h"
#include "receiver/quick_demap.h"
#include "support/rotation.h"
#include "support/vector_math.h"

#include <algorithm>
#include <utility>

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

void SegmentDecoder::to_cells(const Demodulated& frame, Samples tf)
{
    const auto samples =
        ConstSamples(frame.received->samples).subspan(frame.received->first_sample);
    const Rotation rotation(-frame.cycles_per_sample);
    const auto read = [&](int first, float factor, Samples out) {
        rotation.apply(samples.subspan(first), out, frame.gain() * factor, first);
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
        to_cells(frame, d_unmended);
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

void SegmentDecoder::give_chain_frames()
{
    for (std::size_t i = 0; !d_chain_has_frames && i < d_frames.size(); ++i) {
        to_cells(d_frames[i], d_frames[i].tf);
        d_rx_window.apply(d_frames[i].tf, d_frames[i].tf);
        d_link.chain.set_frame(i, d_frames[i].tf);
    }
    d_chain_has_frames = true;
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
    }
    d_chain_has_frames = d_has_refined = false;
    d_is_quick = d_link.quick && !is_damaged();
    if (d_is_quick) {
        for (int i = 0; i < d_antennas; ++i) {
            const Demodulated& frame = d_frames[i];
            d_link.quick->take_antenna(
                i, ConstSamples(frame.received->samples).subspan(frame.received->first_sample), 0,
                {frame.gain(), frame.cycles_per_sample});
        }
        return d_link.quick->equalize();
    }
    give_chain_frames();
    for (int frame = 0; frame < segment.frame_count(); ++frame)
        d_link.chain.equalize(frame);
}

ConstSamples SegmentDecoder::symbols() const
{
    return d_is_quick ? d_link.quick->symbols() : d_link.chain.symbols();
}

SoftDemodulator::Capacity
SegmentDecoder::demodulate(const Attempt& attempt, const BitBeliefs& beliefs, Span<float> soft_bits)
{
    d_is_quick = d_is_quick && attempt.detection == Attempt::Detection::quick;
    if (!d_is_quick) {
        give_chain_frames();
        return d_link.chain.demodulate(attempt, beliefs, soft_bits);
    }
    QuickFrame& quick = *d_link.quick;
    const DetectorChain::Content& content = d_link.chain.content();
    if (!std::exchange(d_has_refined, true))
        quick.refine(content.modulation, wanted_variance(content.modulation, content.bits_per_cell),
                     content.known);
    else if (!quick.refine(content.modulation, 0, content.known))
        return Capacity::of_skipped_attempt();
    quick_demap(content.modulation, quick.symbols().subspan(content.known.size()),
                quick.symbol_variance(), soft_bits);
    float snr = 0;
    for (int i = 0; i < d_antennas; ++i)
        snr += 1 / quick.noise_variance(i);
    return {shannon_bits(quick.symbol_variance()), std::log2(snr), false, true};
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
        const float variance =
            d_is_quick ? d_link.quick->symbol_variance() : d_link.chain.symbol_variance();
        if (const auto header = d_header_codec.decode(symbols().first(header_cell_count), variance,
                                                      d_decoder.ldpc())) {
            segment.header = SegmentHeader{*header, extra_cycles};
            return;
        }
    }
    equalize(segment, 0); // the likeliest carrier is the one to report on
}

void SegmentDecoder::decode_bytes(Segment& segment, const PacketHeader& header,
                                  AttemptBudget* budget)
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
        (d_is_quick ? d_link.quick_receiver : d_link.receiver)
            .receive(*this, d_soft_bits, &d_decoder,
                     segment.wants_hard_bits ? &segment.hard_bits : nullptr, budget);
    segment.decoded = outcome.decoded;
    segment.retries = outcome.retries;
    segment.hurried = outcome.hurried;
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
        const ChannelMoments moments =
            d_is_quick ? d_link.quick->moments(antenna) : channel_moments(channel);
        const float noise =
            d_is_quick ? d_link.quick->noise_variance(antenna) : channel.noise_variance;
        const double power = d_frames[i].power, noise_power = power * noise;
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
    const ConstSamples estimates = symbols();
    float error = 0;
    for (int i = 0; i < header_cell_count; ++i)
        error += std::norm(estimates[i] - d_header_symbols[i]);
    segment.header_evm = std::sqrt(error / header_cell_count);
    if (segment.monitored) {
        segment.symbols.assign(estimates.begin() + header_cell_count, estimates.end());
        give_chain_frames();
        segment.channel.resize(d_frame.channel_len());
        d_link.chain.channel(0).write_stream(segment.channel);
    }
}

void SegmentDecoder::decode(Segment& segment, AttemptBudget* budget)
{
    segment.decoded = segment.hurried = false;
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
        decode_bytes(segment, *segment.header, budget);
    measure(segment);
}

} // namespace gr::otfs_window::kernel
