// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "socket.h"

#include <atomic>
#include <mutex>

namespace gr::otfs_window::air
{

/*! A radio's control connection to the medium. Any thread may call. Each call may throw. */
class Attachment
{
public:
    explicit Attachment(const std::string& socket_path);

    void tune(const Tuning& tuning);
    int64_t medium_time_ns();
    /*! \param opening `transmit` or `receive`, and a receiver's start time. */
    Socket open_stream(Message opening, const StreamRequest& request);
    [[noreturn]] void throw_gone() const;

    /*! The radio's clock less the medium's. */
    std::atomic<int64_t> clock_offset_ns = 0;

private:
    Message ask(const Socket& socket, const Message& request, Bytes body = {});

    const std::string d_path;
    const Socket d_control;
    std::mutex d_mutex;
    Packet d_reply;
    uint32_t d_radio = 0;
    bool d_gone = false;
};

} // namespace gr::otfs_window::air
