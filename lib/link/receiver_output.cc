// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/receiver_output.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::otfs_window::kernel
{

double level_db(double power) { return 10 * std::log10(power + 1e-30); }

double measured_snr_db(double power, double noise_power)
{
    const double snr = power / (noise_power + 1e-10 * power) - 1;
    return 10 * std::log10(snr > 1e-3 ? snr : 1e-3);
}

void report_interference(const InterferenceMeasures& sum, int frames, BurstReport& report)
{
    if (sum.power > 0)
        report.interference = {level_db(sum.power / frames) - report.level_db,
                               sum.blanked_share / frames, sum.notched_share / frames};
    if (sum.image_power > 0)
        report.image_db = level_db(sum.image_power / frames);
}

void ReceiverOutput::count(uint64_t ReceiverCounters::*counter, uint64_t amount)
{
    const std::lock_guard lock(d_mutex);
    d_counters.*counter += amount;
}

void ReceiverOutput::count_dropped_burst()
{
    const std::lock_guard lock(d_mutex);
    ++d_counters.preambles;
    ++d_counters.dropped_bursts;
}

ReceiverCounters ReceiverOutput::counters() const
{
    const std::lock_guard lock(d_mutex);
    return d_counters;
}

void ReceiverOutput::deliver(ReceivedPacket&& packet, const BurstReport& burst)
{
    const BurstReport::Signal signal = burst.signal.value_or(BurstReport::Signal());
    packet.sample_start = burst.sample_start;
    packet.sample_count = burst.sample_count;
    packet.carrier_offset_hz = burst.carrier_offset_hz;
    packet.snr_db = signal.snr_db;
    packet.delay_spread_s = signal.delay_spread_s;
    packet.doppler_spread_hz = signal.doppler_spread_hz;

    // A step backward is a transmitter that has started again, not a loss.
    if (std::exchange(d_last_stream, packet.stream) != packet.stream)
        d_last_sequence.reset();
    const uint32_t sequence = packet.header.sequence;
    const uint32_t skipped =
        (sequence - d_last_sequence.value_or(sequence) - 1) % PacketHeader::sequence_modulus;
    if (skipped < PacketHeader::sequence_modulus / 2)
        count(&ReceiverCounters::missed, skipped);
    d_last_sequence = sequence;
    count(&ReceiverCounters::payload_bytes, packet.payload.size());
    count(&ReceiverCounters::packets);
    d_deliver(std::move(packet));
}

void ReceiverOutput::report(BurstReport&& report)
{
    switch (report.outcome) {
    case BurstOutcome::delivered:
        count(&ReceiverCounters::good_bursts);
        break;
    case BurstOutcome::header_error:
        count(&ReceiverCounters::header_errors);
        break;
    case BurstOutcome::crc_error:
        count(&ReceiverCounters::crc_errors);
        break;
    case BurstOutcome::truncated:
        count(&ReceiverCounters::truncated);
        break;
    }
    if (d_report)
        d_report(std::move(report));
}

} // namespace gr::otfs_window::kernel
