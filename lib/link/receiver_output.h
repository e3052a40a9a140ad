// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/packet_receiver.h>

#include "condition/excisions.h"

#include <atomic>
#include <mutex>

namespace gr::otfs_window::kernel
{

/*! Where a receiver's packets, reports and counts go, whatever the air format. */
class ReceiverOutput
{
public:
    explicit ReceiverOutput(PacketReceiver::Deliver deliver) : d_deliver(std::move(deliver)) {}

    void set_reporter(PacketReceiver::Report report) { d_report = std::move(report); }

    /*! These two are for any thread. */
    void count(uint64_t ReceiverCounters::*counter, uint64_t amount = 1);
    /*! It gets no report, since reports are in order and those before it still wait. */
    void count_dropped_burst();
    ReceiverCounters counters() const;

    /*! These two are called in order, one at a time. A packet takes its burst's figures. */
    void deliver(ReceivedPacket&& packet, const BurstReport& burst);
    void report(BurstReport&& report);

    std::atomic<bool> monitoring = false, wants_hard_bits = false;

private:
    PacketReceiver::Deliver d_deliver;
    PacketReceiver::Report d_report;
    std::optional<uint32_t> d_last_sequence;
    std::optional<int> d_last_stream;
    mutable std::mutex d_mutex;
    ReceiverCounters d_counters;
};

/*! Power in decibels, with a floor for silence. */
double level_db(double power);
/*! From a measured power that includes the noise. It lies from −30 to 100 dB. */
double measured_snr_db(double power, double noise_power);
/*! From the sum of this many frames' measures. The report must have its level_db. */
void report_interference(const InterferenceMeasures& sum, int frames, BurstReport& report);

} // namespace gr::otfs_window::kernel
