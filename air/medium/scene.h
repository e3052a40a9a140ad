// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "medium/propagation.h"

#include <list>

namespace gr::otfs_window::air
{

/*! The streams and what joins them, on one time axis. It knows nothing of the host's clock. */
class Scene
{
public:
    Scene(const MediumSettings& settings, MediumCounters& counters)
        : d_settings(settings), d_counters(counters)
    {
    }

    int64_t now_ns() const { return d_now_ns; }
    std::list<TransmitStream>& transmitters() { return d_transmitters; }
    std::list<ReceiveStream>& receivers() { return d_receivers; }
    uint64_t receivers_made() const { return d_receivers_made; }
    bool is_empty() const { return d_transmitters.empty() && d_receivers.empty(); }

    /*! \throws std::invalid_argument if the channel or the impairments do not suit that rate. */
    void check_receive_rate(double rate_hz) const;
    void add_transmitter(Socket socket, const StreamRequest& request,
                         std::shared_ptr<const FrontEnd> front_end);
    void add_receiver(Socket socket, const StreamRequest& request,
                      std::shared_ptr<const FrontEnd> front_end, int64_t start_ns);
    /*! Follows the radios' tuning, and forgets the streams that have ended. */
    void rearrange();

    /*! How near to `end_ns` it can go with no underflow or overflow. */
    int64_t lossless_reach_ns(int64_t end_ns) const;
    void advance_to(int64_t end_ns);

private:
    void join(const TransmitStream& from, ReceiveStream& to);

    const MediumSettings& d_settings;
    MediumCounters& d_counters;
    std::list<TransmitStream> d_transmitters;
    std::list<ReceiveStream> d_receivers;
    std::list<Propagation> d_paths;
    int64_t d_now_ns = 0;
    uint64_t d_receivers_made = 0, d_paths_made = 0;
};

} // namespace gr::otfs_window::air
