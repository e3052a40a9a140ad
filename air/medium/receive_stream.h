// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "medium/stream.h"

#include <gnuradio/otfs_window/kernel/random.h>

#include <deque>

namespace gr::otfs_window::air
{

/*! A receiver: what the paths bring, plus noise, through its faults and gain into a buffer. */
class ReceiveStream : public Stream
{
public:
    /*! Nothing before `start_ns` is delivered. `number` picks its noise. */
    ReceiveStream(Socket socket, const StreamRequest& request,
                  std::shared_ptr<const FrontEnd> front_end, MediumCounters& counters,
                  const MediumSettings& settings, uint64_t number, int64_t now_ns,
                  int64_t start_ns);

    /*! \throws std::invalid_argument if the medium's impairments do not suit the rate. */
    void follow_rate(int64_t now_ns);
    /*! Where to add what an antenna hears, from position() on. */
    Samples heard(int lane, int64_t first, std::size_t count);
    /*! Moves everything before that sample to the buffer. */
    void deliver_until(int64_t end);

    bool is_full() const { return d_buffered > d_buffer_len; }
    bool has_waiting() const { return !d_queue.empty(); }
    /*! Sends what the socket takes. */
    void flush();
    void close() { d_closed = true; }

private:
    struct Antenna {
        std::vector<Sample> heard, converted;
        kernel::Random noise{0};
        std::unique_ptr<kernel::ImpairmentEmulator> faults;
    };

    void convert(int lane, std::size_t count);
    void enqueue(int64_t first, int64_t count);

    const MediumSettings& d_settings;
    uint64_t d_number;
    int64_t d_start_ns;
    std::array<Antenna, channel_count> d_antennas;
    std::deque<Parcel> d_queue;
    //! The receiver's own count of samples. A clock offset parts it from position().
    int64_t d_stamp = 0;
    int64_t d_buffered = 0, d_delivered = 0;
    bool d_overflowing = false;
};

} // namespace gr::otfs_window::air
