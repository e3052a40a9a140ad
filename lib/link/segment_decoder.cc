// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/segment_decoder.h"

#include <gnuradio/otfs_window/kernel/threshold_estimator.h>

#include "link/channel_moments.h"
#include "link/quick_demap.h"
#include "sync/rotation.h"
#include "waveform/subcarriers.h"

#include <algorithm>
#include <cmath>

namespace gr::otfs_window::kernel
{
namespace
{

float shannon_bits(float variance) { return std::log2(1 + 1 / variance); }

} // namespace

SegmentDecoder::SegmentDecoder(const LinkConfig& link, bool thorough)
    : d_frame(link.frame()), d_tx_window(link.tx_window()), d_rx_window(link.rx_window()),
      d_multicarrier(d_frame), d_thorough(thorough),
      d_one_tap(!thorough && d_frame.prefix() == Prefix::cp), d_weights(d_frame), d_bits(d_frame),
      d_grid(d_frame.cell_count()), d_symbols(cells_per_segment(d_frame)),
      d_header_symbols(header_cell_count), d_unused_bits(d_frame.data_cell_count())
{
    if (link.estimator() == LinkEstimator::subspace) {
        auto subspace = std::make_unique<SubspaceEstimator>(d_frame);
        d_refiner = subspace.get();
        d_estimator = std::move(subspace);
    } else {
        d_estimator = std::make_unique<ThresholdEstimator>(d_frame);
    }
    d_estimator->set_windows(d_tx_window, d_rx_window);
    build_ladder(link);
    d_frames.assign(frames_per_segment(d_frame),
                    {Buffer<gr_complex>(d_frame.cell_count()), ChannelState(d_equalizer->frame()),
                     ChannelState(d_frame)});
}

Detector* SegmentDecoder::add_detector(DetectorMethod method, const FrameFormat& frame,
                                       const DetectorOptions& options)
{
    // Made for the densest constellation, it suits whichever a header names.
    d_detectors.push_back(make_detector(method, frame, Modulation::qam64, options));
    d_detectors.back()->set_windows(d_tx_window, d_rx_window);
    return d_detectors.back().get();
}

void SegmentDecoder::build_ladder(const LinkConfig& link)
{
    DetectorOptions cheap;
    cheap.one_tap = d_one_tap;
    // Its symbols do not depend on the modulation, and BPSK's soft bits are the least to waste.
    d_equalizer =
        add_detector(DetectorMethod::mmse,
                     d_refiner && d_one_tap ? d_refiner->response_frame() : d_frame, cheap);
    d_equalizer->set_modulation(Modulation::bpsk);

    const bool automatic = link.detector() == LinkDetector::automatic;
    const DetectorMethod method =
        automatic ? DetectorMethod::ep : from_name<DetectorMethod>(name_of(link.detector()));
    const int reestimations = d_refiner ? link.reestimations() : 0;
    if (automatic && !d_thorough)
        d_ladder.push_back({nullptr, false});
    if (method == DetectorMethod::ep && d_one_tap) {
        cheap.iterations = 4;
        d_ladder.push_back({add_detector(method, d_frame, cheap), false});
    }
    // Where one-tap EP has failed, a better estimate gains more than the exact solve alone.
    Detector* last = add_detector(method, d_frame, {});
    if (reestimations == 0 || method != DetectorMethod::ep || !d_one_tap)
        d_ladder.push_back({last, false});
    d_ladder.insert(d_ladder.end(), reestimations, {last, true});
}

void SegmentDecoder::demodulate(const Segment::Frame& received, double extra_cycles,
                                FrameState& state)
{
    const auto samples =
        ConstSamples(received.samples).subspan(received.first_sample, d_frame.frame_len());
    state.cycles_per_sample = received.cycles_per_sample + extra_cycles;
    state.power = energy(samples) / samples.size();
    const Rotation rotation(-state.cycles_per_sample);
    const float gain = 1 / std::sqrt(state.power + 1e-30f);
    const auto read = [&](int first, float factor, Samples out) {
        rotation.apply(samples.subspan(first), out, gain * factor, first);
    };
    d_multicarrier.demodulate_from(std::cref(read), state.tf);
    d_rx_window.apply(state.tf, state.tf);
}

void SegmentDecoder::estimate_channel(FrameState& state)
{
    d_estimator->estimate(state.tf, state.channel);
    state.has_channel = true;
}

void SegmentDecoder::keep_symbols(const Detector& detector, std::size_t frame_index)
{
    std::copy(detector.symbols().begin(), detector.symbols().end(),
              row_of(d_symbols, frame_index, d_frame.data_cell_count()).begin());
    d_frames[frame_index].symbol_variance = detector.symbol_variance();
}

float SegmentDecoder::mean_symbol_variance() const
{
    float sum = 0;
    for (const FrameState& state : d_frames)
        sum += state.symbol_variance;
    return sum / d_frames.size();
}

float SegmentDecoder::mean_noise_share() const
{
    float sum = 0;
    for (const FrameState& state : d_frames)
        sum += state.response.noise_variance; // frames are scaled to unit power
    return sum / d_frames.size();
}

void SegmentDecoder::equalize(const Segment& segment, double extra_cycles)
{
    for (std::size_t i = 0; i < d_frames.size(); ++i) {
        FrameState& state = d_frames[i];
        demodulate(segment.frames[i], extra_cycles, state);
        state.has_channel = false;
        if (d_refiner && d_one_tap)
            d_refiner->estimate_response(state.tf, state.response);
        else
            d_estimator->estimate(state.tf, state.response);
        d_equalizer->detect(state.tf, state.response, d_unused_bits);
        keep_symbols(*d_equalizer, i);
    }
}

void SegmentDecoder::begin(Segment& segment)
{
    if (segment.index > 0)
        return equalize(segment, segment.header.value_or(BurstHeader()).extra_cycles_per_sample);
    // A preamble in a deep fade turns so fast that its carrier can be a whole symbol rate off.
    for (const int symbol_rates : {0, 1, -1}) {
        const double extra_cycles = double(symbol_rates) / d_frame.symbol_len();
        equalize(segment, extra_cycles);
        if (const auto header =
                d_header_codec.decode(ConstSamples(d_symbols).first(header_cell_count),
                                      mean_symbol_variance(), d_bits.decoder())) {
            segment.header = BurstHeader{*header, extra_cycles};
            return;
        }
    }
}

SegmentDecoder::Share SegmentDecoder::share_of(std::size_t frame_index,
                                               const SegmentPlan& plan) const
{
    const int cells = d_frame.data_cell_count(), first = int(frame_index) * cells;
    const int known = std::clamp(plan.first_cell - first, 0, cells);
    const std::size_t bits = bits_per_symbol(plan.modulation);
    return {ConstSamples(d_header_symbols).subspan(known > 0 ? first : 0, known),
            std::max(first - plan.first_cell, 0) * bits, (cells - known) * bits};
}

void SegmentDecoder::demap_equalized(std::size_t frame_index, const SegmentPlan& plan,
                                     Span<float> soft_bits)
{
    const FrameState& state = d_frames[frame_index];
    const int bits = bits_per_symbol(plan.modulation);
    const Samples symbols = row_of(d_symbols, frame_index, d_frame.data_cell_count());
    quick_demap(plan.modulation, symbols.subspan(symbols.size() - soft_bits.size() / bits),
                state.symbol_variance, soft_bits);

    // The weights are worth their pass only where interference rules and the margin is thin.
    const float error = state.response.error_variance;
    const float error_share = error / (error + state.response.noise_variance + 1e-30f);
    if (d_one_tap && error_share > 0.4f &&
        shannon_bits(state.symbol_variance) < plan.bits_per_cell() + 1.5f)
        d_weights.apply(0.6f * error_share, bits, soft_bits);
}

void SegmentDecoder::detect(const Rung& rung, std::size_t frame_index, const SegmentPlan& plan)
{
    const Share share = share_of(frame_index, plan);
    if (share.bit_count == 0)
        return;
    FrameState& state = d_frames[frame_index];
    const Span<float> soft_bits = d_bits.soft_bits().subspan(share.first_bit, share.bit_count);
    if (!rung.detector)
        return demap_equalized(frame_index, plan, soft_bits);

    // The estimator refines only the frame that it saw last.
    if (!state.has_channel || (rung.reestimate && d_frames.size() > 1))
        estimate_channel(state);
    Detector& detector = *rung.detector;
    detector.set_modulation(plan.modulation);
    detector.set_known_data(share.header_symbols);
    if (rung.reestimate) {
        const float variance = detector.expect_grid(
            d_bits.feedback().subspan(share.first_bit, share.bit_count), d_grid);
        d_refiner->refine(state.tf, d_grid, variance, state.channel);
    }
    detector.detect(state.tf, state.channel, soft_bits);
    keep_symbols(detector, frame_index);
}

bool SegmentDecoder::climb(const SegmentPlan& plan, int& retries)
{
    const float needed_bits = plan.bits_per_cell();
    d_bits.begin(plan);
    for (std::size_t step = 0; step < d_ladder.size(); ++step) {
        retries = int(step);
        for (std::size_t i = 0; i < d_frames.size(); ++i)
            detect(d_ladder[step], i, plan);

        // Shannon's limit spares the work that cannot succeed, and a weak signal the CPU.
        const float capacity_bits = shannon_bits(mean_symbol_variance());
        const bool last = step + 1 == d_ladder.size();
        const bool for_feedback = !last && d_ladder[step + 1].reestimate;
        const bool worth_decoding =
            capacity_bits > needed_bits || for_feedback || last || d_thorough;
        if (worth_decoding && d_bits.attempt(for_feedback))
            return true;
        // The dearer rungs remove interference, but no noise.
        const float noise_limit_bits = std::log2(1 / mean_noise_share());
        if (!(capacity_bits > 0.6f * needed_bits || noise_limit_bits > 1.2f * needed_bits ||
              d_thorough))
            return false;
    }
    return false;
}

void SegmentDecoder::measure(Segment& segment)
{
    for (const FrameState& state : d_frames) {
        const ChannelState& channel = state.has_channel ? state.channel : state.response;
        const ChannelMoments moments = channel_moments(channel);
        const double corrected_hz = state.cycles_per_sample * d_frame.sample_rate_hz();
        segment.measures += {1,
                             state.power,
                             double(state.power) * channel.noise_variance,
                             corrected_hz + moments.mean_doppler_hz,
                             moments.delay_spread_s,
                             moments.doppler_spread_hz};
    }
    if (segment.index != 0)
        return;
    float error = 0;
    for (int i = 0; i < header_cell_count; ++i)
        error += std::norm(d_symbols[i] - d_header_symbols[i]);
    segment.header_evm = std::sqrt(error / header_cell_count);
    if (segment.monitored) {
        segment.symbols.assign(d_symbols.begin() + header_cell_count, d_symbols.end());
        if (!d_frames[0].has_channel)
            estimate_channel(d_frames[0]);
        segment.channel.resize(d_frame.channel_len());
        d_frames[0].channel.write_stream(segment.channel);
    }
}

void SegmentDecoder::finish(Segment& segment)
{
    segment.decoded = false;
    segment.retries = 0;
    segment.measures = {};
    segment.symbols.clear();
    segment.channel.clear();
    if (!segment.header)
        return;
    if (segment.index == 0)
        d_header_codec.encode(*segment.header, d_header_encoder, d_header_symbols);
    segment.decoded =
        climb(PacketPlan(d_frame, *segment.header).segment(segment.index), segment.retries);
    if (segment.decoded) {
        d_bits.read_bytes(segment.bytes);
        measure(segment);
    }
}

} // namespace gr::otfs_window::kernel
