// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/packet_header.h>

#include "condition/excisions.h"
#include "link/antenna_report.h"

#include <future>

namespace gr::otfs_window::kernel
{

/*! Sums over frames, from which a packet's figures follow. */
struct SignalMeasures {
    SignalMeasures& operator+=(const SignalMeasures& other)
    {
        frames += other.frames;
        power += other.power;
        noise_power += other.noise_power;
        carrier_offset_hz += other.carrier_offset_hz;
        delay_spread_s += other.delay_spread_s;
        doppler_spread_hz += other.doppler_spread_hz;
        interference += other.interference;
        antennas += other.antennas;
        return *this;
    }
    int frames = 0;
    double power = 0, noise_power = 0;
    double carrier_offset_hz = 0, delay_spread_s = 0, doppler_spread_hz = 0;
    InterferenceMeasures interference = {};
    AntennaPowers antennas = {};
};

/*! What the first segment tells about the rest of its burst. */
struct SegmentHeader : PacketHeader {
    /*! To add to the tracker's carrier, which is known only modulo the symbol rate. */
    double extra_cycles_per_sample = 0;
};

/*! What the preamble tells. */
struct BurstOrigin {
    int64_t sample_start = 0;
    double power = 0, carrier_offset_hz = 0;
    AntennaMixer mixer = {};
};

/*! One segment on its way from the stream, through a decoder's thread, into its packet. */
struct Segment {
    struct Frame {
        Buffer<gr_complex> samples; //!< with the tracker's margins, and without DC or spurs
        int first_sample = 0;
        double cycles_per_sample = 0;
        int64_t stream_index = 0; //!< of samples[0]
        Excisions excisions = {};
        double antenna_power = 0; //!< before the mixer, if there are several
    };

    // From the stream.
    int index = 0;
    bool whole = true; //!< otherwise the burst broke off before this, its first segment, ended
    BurstOrigin origin;
    bool monitored = false, wants_hard_bits = false;
    std::vector<Frame> frames; //!< each frame of each of the mixer's branches
    int frame_count() const { return int(frames.size()) / origin.mixer.antennas(); }
    /*! The decoder reads it from segment 0; later segments come with it. */
    std::optional<SegmentHeader> header;

    // From the decoder.
    std::promise<std::optional<SegmentHeader>> header_read; //!< long before the rest
    bool decoded = false, hurried = false;
    int retries = 0;
    std::vector<uint8_t> bytes, hard_bits;
    SignalMeasures measures;
    float header_evm = 0;
    std::vector<gr_complex> symbols, channel;
};

} // namespace gr::otfs_window::kernel
