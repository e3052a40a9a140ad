// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/receiver_output.h"
#include "link/segment.h"

namespace gr::otfs_window::kernel
{

/*! Joins decoded segments, in order, into packets, and reports what became of each burst. */
class PacketAssembler
{
public:
    PacketAssembler(const LinkConfig& link, ReceiverOutput& output);

    void add(Segment& segment);
    /*! No more segments of the present burst will come. */
    void abandon();

private:
    void open(Segment& segment);
    bool payload_holds();
    void close(BurstOutcome outcome);

    FrameFormat d_frame;
    int d_preamble_len, d_tail_len;
    ReceiverOutput& d_output;

    ReceivedPacket d_packet;
    BurstReport d_report;
    SignalMeasures d_measures;
    AntennaMixer d_mixer;
    int d_segments_left = 0;
    bool d_intact = false, d_hurried = false;
};

} // namespace gr::otfs_window::kernel
