// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <complex>
#include <cstdint>

/*!
 * \file
 * What a virtual radio and the medium say to each other, one Message to a packet.
 *
 * A radio holds a control connection, on which each request gets one reply, and a connection for
 * each stream. A stream has no flow control but the socket's own. Times are the medium's, in
 * nanoseconds from its start. Both ends are on one machine, so structures travel as they are.
 */
namespace gr::otfs_window::air
{

constexpr uint32_t protocol_version = 1;
constexpr int channel_count = 2;
/*! Of all channels together; well under the smallest socket buffer that Linux gives by default. */
constexpr int largest_packet_samples = 8192;
constexpr double lowest_rate_hz = 1e4, highest_rate_hz = 2.5e8;
constexpr double largest_buffer_s = 10, largest_slow_start_s = 1;
/*! What a radio starts with, in both directions. */
constexpr double default_gain_db = 30;

using Sample = std::complex<float>;

enum class Kind : uint32_t {
    attach,    //!< first on a control connection; the reply has the radio's number
    tune,      //!< control: a Tuning follows
    ask_time,  //!< control
    transmit,  //!< first on a stream's connection: a StreamRequest follows
    receive,   //!< likewise
    accepted,  //!< the reply to each of those, with the time
    refused,   //!< or this, and the reason follows
    samples,   //!< they follow, one channel after the other
    overflow,  //!< to a receiver: samples are missing here
    underflow, //!< to a transmitter, as are the next two
    late,
    burst_sent,
};

struct Message {
    static constexpr uint32_t timed = 1, ends_burst = 2;

    Kind kind = Kind::refused;
    uint32_t flags = 0;
    int64_t time_ns = 0;
    uint32_t radio = 0;
    uint32_t version = protocol_version;
};

struct FrontEnd {
    double rate_hz = 1e6;
    std::array<double, channel_count> frequency_hz{1e9, 1e9};
    std::array<double, channel_count> gain_db{default_gain_db, default_gain_db};
};

struct Tuning {
    FrontEnd tx, rx;
};

struct StreamRequest {
    int32_t width = 1; //!< how many of `channels` are used
    std::array<int32_t, channel_count> channels{0, 1};
    double buffer_s = 0;
    double slow_start_s = 0;  //!< a transmitter's
    int64_t sample_limit = 0; //!< a receiver's; 0 for none
};

} // namespace gr::otfs_window::air
