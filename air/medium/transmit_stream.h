// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "medium/stream.h"

#include <deque>

namespace gr::otfs_window::air
{

/*! A transmitter: a buffer that plays bursts at their times, and silence between them. */
class TransmitStream : public Stream
{
public:
    TransmitStream(Socket socket, const StreamRequest& request,
                   std::shared_ptr<const FrontEnd> front_end, MediumCounters& counters,
                   int64_t now_ns);

    void follow_rate(int64_t now_ns);
    bool has_room() const { return !d_closed && d_buffered < d_buffer_len; }
    /*! Takes what the radio has sent, while there is room. `scratch` is overwritten. */
    void fill(Packet& scratch);
    /*! What it has not played is lost, as in a radio whose stream is closed. */
    void close();
    /*! The radio has gone, and the last echo has died away. */
    bool is_over() const { return d_closed && d_position > d_echoes_end; }

    /*! How far it can play before a burst runs dry, given a wish to reach `end_ns`. */
    int64_t reach_ns(int64_t end_ns) const;
    void play_until(int64_t end_ns);
    /*! What the last play_until() sent, up to position(). */
    ConstSamples played(int lane) const { return d_played[lane]; }

private:
    enum class State { idle, sending, starved, discarding };
    struct Waiting : Parcel {
        int64_t ready_ns = 0, played = 0;
    };

    bool start_by(int64_t end);
    void send_from_front(int64_t first, int64_t end);
    void drop_front();
    void report(Kind kind, uint64_t& counter);

    std::deque<Waiting> d_queue;
    std::array<std::vector<Sample>, channel_count> d_played;
    State d_state = State::idle;
    int64_t d_buffered = 0, d_muted_until = 0, d_rested_at = 0, d_echoes_end = 0;
};

} // namespace gr::otfs_window::air
