// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "medium/medium.h"
#include "sample_grid.h"
#include "socket.h"

#include <algorithm>

namespace gr::otfs_window::air
{

/*! The medium's end of a stream, in either direction. A lane is one of the stream's channels. */
class Stream
{
public:
    const Socket& socket() const { return d_socket; }
    int width() const { return d_request.width; }
    int channel_of(int lane) const { return d_request.channels[lane]; }
    double frequency_hz(int lane) const { return d_front_end->frequency_hz[channel_of(lane)]; }
    double gain_db(int lane) const { return d_front_end->gain_db[channel_of(lane)]; }
    SampleGrid grid() const { return d_grid; }
    /*! The first sample that it has yet to send or deliver. */
    int64_t position() const { return d_position; }
    /*! Its radio has been set to another rate than grid()'s. */
    bool rate_is_stale() const { return d_grid.rate_hz != d_front_end->rate_hz; }
    bool is_closed() const { return d_closed; }

protected:
    Stream(Socket socket, const StreamRequest& request, std::shared_ptr<const FrontEnd> front_end,
           MediumCounters& counters)
        : d_socket(std::move(socket)), d_request(request), d_front_end(std::move(front_end)),
          d_counters(counters)
    {
    }

    void take_rate(int64_t now_ns)
    {
        // 256 MB a channel.
        constexpr int64_t largest_buffer_len = 1 << 25;
        d_grid = {d_front_end->rate_hz};
        d_position = d_grid.nearest_to(now_ns);
        d_buffer_len = std::min(d_grid.count_in(d_request.buffer_s), largest_buffer_len);
    }

    Socket d_socket;
    StreamRequest d_request;
    std::shared_ptr<const FrontEnd> d_front_end;
    MediumCounters& d_counters;
    SampleGrid d_grid{1};
    int64_t d_position = 0, d_buffer_len = 0;
    bool d_closed = false;
};

/*! Samples that wait in a radio's buffer: `length` of one lane, then of the next. */
struct Parcel {
    Message message;
    std::vector<Sample> samples;
    int64_t length = 0;
};

inline float amplitude_of(double gain_db) { return float(std::pow(10.0, gain_db / 20)); }

} // namespace gr::otfs_window::air
