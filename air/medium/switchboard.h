// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "medium/scene.h"

#include <poll.h>

namespace gr::otfs_window::air
{

/*! Answers the radios: takes their connections and requests, and moves their streams' packets. */
class Switchboard
{
public:
    /*! Each radio takes one connection, and each of its streams another. */
    static constexpr std::size_t largest_connection_count = 96;

    Switchboard(int listener, Scene& scene, MediumCounters& counters)
        : d_listener(listener), d_scene(scene), d_counters(counters)
    {
    }

    /*! Waits that long at most for a socket to be ready. */
    void wait(int64_t timeout_ns);
    /*! Does what the last wait() found possible. */
    void serve();

private:
    /*! A control connection, or one that has yet to say what it is. */
    struct Caller {
        Socket socket;
        uint32_t radio = 0;
        std::shared_ptr<Tuning> tuning = nullptr;
    };

    void accept_caller();
    /*! \return false if the caller has gone, or has become a stream. */
    bool answer(Caller& caller);
    void retune(Caller& caller);
    void open_stream(Caller& caller);
    void accept_request(const Caller& caller) const;

    int d_listener;
    Scene& d_scene;
    MediumCounters& d_counters;
    std::list<Caller> d_callers;
    std::vector<pollfd> d_polled;
    Packet d_packet;
};

} // namespace gr::otfs_window::air
