// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/packet_receiver.h>

#include "link/segment.h"

#include <mutex>

namespace gr::otfs_window::kernel
{

/*! The receiver's counters, for any thread. */
class SharedCounters
{
public:
    void add(uint64_t ReceiverCounters::*counter, uint64_t amount = 1)
    {
        const std::lock_guard lock(d_mutex);
        d_counters.*counter += amount;
    }
    ReceiverCounters read() const
    {
        const std::lock_guard lock(d_mutex);
        return d_counters;
    }

private:
    mutable std::mutex d_mutex;
    ReceiverCounters d_counters;
};

/*! Joins decoded segments, in order, into packets, and counts what became of each burst. */
class PacketAssembler
{
public:
    PacketAssembler(const LinkConfig& link, PacketReceiver::Deliver deliver,
                    SharedCounters& counters);

    void add(Segment& segment);
    /*! No more segments of the present burst will come. */
    void abandon();

private:
    void open(Segment& segment, const PacketHeader& header);
    void close();

    FrameFormat d_frame;
    int d_framing_len;
    PacketReceiver::Deliver d_deliver;
    SharedCounters& d_counters;

    ReceivedPacket d_packet;
    SignalMeasures d_measures;
    int d_segments_left = 0;
    bool d_intact = false;
    std::optional<uint32_t> d_last_sequence;
};

} // namespace gr::otfs_window::kernel
