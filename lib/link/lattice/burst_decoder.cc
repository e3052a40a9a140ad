// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/lattice/burst_decoder.h"

#include <gnuradio/otfs_window/kernel/bit_packing.h>

#include "link/receiver_output.h"

namespace gr::otfs_window::kernel
{
namespace
{

Schedule burst_schedule(const LinkConfig& link, bool thorough)
{
    constexpr int patience = 2; // 4 lost no fewer bursts
    Schedule schedule{{}, !thorough, thorough ? 0 : patience};
    const bool iterates = link.detector() != LinkDetector::mmse;
    const int repeats = iterates ? link.reestimations() : 0;
    // A damaged burst starts from further down, and gets as many again while it improves.
    return schedule.then({Attempt::Detection::quick}, !thorough && repeats > 0)
        .then({})
        .then({Attempt::Detection::exact, true, true}, repeats)
        .then({Attempt::Detection::exact, true, true, true, true}, repeats);
}

} // namespace

void report_measures(const BurstMeasures& measures, BurstReport& report)
{
    report.level_db = level_db(measures.power);
    report.carrier_offset_hz = measures.carrier_offset_hz;
    report.signal = {measured_snr_db(measures.power, measures.noise_power), measures.delay_spread_s,
                     measures.doppler_spread_hz};
}

void report_measures(Span<const BurstMeasures> branches, const AntennaMixer& mixer,
                     AntennaPowers powers, BurstReport& report)
{
    report_measures(combine_measures(branches), report);
    for (std::size_t i = 0; i < branches.size(); ++i) {
        powers.branches[i] = branches[i].power;
        powers.branch_noise[i] = branches[i].noise_power;
    }
    report_antennas(mixer, powers, 1, report);
}

BurstDecoder::BurstDecoder(const LinkConfig& link, const DelaySpace& space, bool thorough)
    : d_frame(link.frame()), d_demodulator(link, space, link.antennas()),
      d_receiver(burst_schedule(link, thorough))
{
    // Further iterations are better spent after the next attempt: 10 lost no more bursts than 25.
    if (!thorough && link.reestimations() > 2 && link.detector() != LinkDetector::mmse)
        d_decoder.ldpc().set_max_iterations(12);
}

void BurstDecoder::decode(BurstJob& job, AttemptBudget* budget)
{
    if (!job.layout)
        return;
    const BurstLayout& layout = *job.layout;
    AntennaPowers powers;
    powers.mix(job.mixer, std::vector<Samples>(job.samples.begin(), job.samples.end()));
    const std::vector<ConstSamples> samples(job.samples.begin(), job.samples.end());
    const MessagePlan plan = layout.message(d_scrambler);
    for (std::size_t i = 0; i < samples.size(); ++i)
        d_demodulator.repair(i).begin(job.excisions.empty() ? nullptr : &job.excisions[i],
                                      job.first_sample);
    d_demodulator.begin(samples, job.timing, job.noise, layout);
    d_decoder.begin(plan, job.soft_buffer ? job.soft_buffer->values() : Span<const float>());
    d_soft_bits.resize(plan.coded_bits);
    BurstReport& report = job.report;
    const FrameReceiver::Outcome outcome =
        d_receiver.receive(d_demodulator, d_soft_bits, &d_decoder,
                           job.wants_hard_bits ? &report.hard_bits : nullptr, budget);
    job.hurried = outcome.hurried;
    if (job.soft_buffer && outcome.has_soft_bits)
        job.soft_buffer->update(*layout.code, d_soft_bits, outcome.decoded);
    report.outcome = outcome.decoded ? BurstOutcome::delivered : BurstOutcome::crc_error;
    report.retries = outcome.retries;
    job.message.resize(outcome.has_soft_bits ? layout.header.message_bytes : 0);
    pack_bits(d_decoder.message().first(8 * job.message.size()), job.message);

    std::vector<BurstMeasures> measures;
    for (std::size_t antenna = 0; antenna < samples.size(); ++antenna)
        measures.push_back(d_demodulator.measures(antenna));
    report_measures(measures, job.mixer, powers, report);
    job.symbols.clear();
    if (!outcome.has_soft_bits)
        return;
    job.evm = std::sqrt(d_demodulator.cells().quality().variance);
    if (!job.monitored)
        return;
    job.symbols.resize(layout.frames[0].cells_per_layer);
    d_demodulator.cells().read_symbols(job.symbols);
    ChannelState channel(d_frame);
    d_demodulator.describe_channel(0, 0, channel);
    report.channel.resize(d_frame.channel_len());
    channel.write_stream(report.channel);
}

} // namespace gr::otfs_window::kernel
