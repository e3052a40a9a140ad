// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/link_config.h>
#include <gnuradio/otfs_window/kernel/packet_header.h>

#include "coding/message_plan.h"

/*!
 * \file
 * How a packet is laid over frames; see docs/air-format.md. The unit of coding is the segment: one
 * frame, or several if frames are small. Each is checked and decoded apart from the others.
 */
namespace gr::otfs_window::kernel
{

constexpr int header_cell_count = 192;
constexpr int packet_crc_bytes = 4;

int frames_per_segment(const FrameFormat& frame);
inline int cells_per_segment(const FrameFormat& frame)
{
    return frames_per_segment(frame) * frame.data_cell_count();
}

/*! The span of delays, l_max, in whole samples. */
int delay_window_len(const FrameFormat& frame);

/*! Long enough for any segment, at any SegmentPlan::scrambler_offset. */
Scrambler make_payload_scrambler(const FrameFormat& frame);

/*! The CRC-32 that follows the payload. It covers the header too. */
std::array<uint8_t, packet_crc_bytes> packet_crc(const PacketHeader& header,
                                                 Span<const uint8_t> payload);

struct SegmentPlan {
    int first_byte, byte_count; //!< its share of the payload and the CRC-32
    int first_cell;             //!< the cells before it hold the header
    int coded_bits;
    int scrambler_offset;
    Modulation modulation;
    bool coded;

    int message_bits() const { return 8 * (byte_count + MessagePlan::crc_bytes); }
    MessagePlan message(const Scrambler& scrambler) const;
};

/*! The fewest segments that carry a packet within its code rate, all about equally loaded. */
class PacketPlan
{
public:
    PacketPlan(const FrameFormat& frame, const PacketHeader& header);

    int segment_count() const { return d_segment_count; }
    SegmentPlan segment(int index) const;
    /*! The bytes that the first `segments` could hold, the CRC-32 included. */
    int64_t capacity(int segments) const;

private:
    PacketHeader d_header;
    int d_cells, d_first_capacity, d_later_capacity, d_segment_count;
};

/*! The mean of |sample|² over a frame whose data symbols have unit energy. */
double mean_frame_power(const FrameFormat& frame);

/*! What scales a unit-energy grid's samples to the air, and the mean power that results. */
struct BurstLevel {
    float gain, power;
};
BurstLevel burst_level(const LinkConfig& link);

} // namespace gr::otfs_window::kernel
