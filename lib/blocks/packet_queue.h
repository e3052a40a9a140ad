// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/radio_time.h"

#include <chrono>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <vector>

namespace gr::otfs_window
{

struct OutgoingPacket {
    std::vector<uint8_t> payload;
    bool more = false;
    std::optional<RadioTime> time;
    std::optional<int> stream = {};
    /*! True ends a burst with this packet. False promises another at once, which is waited for. */
    std::optional<bool> flush = {};
};

/*! Packets that wait to be sent, up to a limit in bytes. For any thread. */
class PacketQueue
{
public:
    /*! What each packet counts beside its payload, so that tiny ones are bounded too. */
    static constexpr int overhead_bytes = 64;

    explicit PacketQueue(int64_t limit_bytes) : d_free_bytes(limit_bytes) {}

    /*! \return how many packets now wait, or 0 if there was no room in time. */
    std::size_t push(OutgoingPacket packet, double timeout_s)
    {
        std::unique_lock lock(d_mutex);
        const auto fits = [&] { return cost(packet) <= d_free_bytes; };
        if (timeout_s > 0)
            d_room.wait_for(lock, std::chrono::duration<double>(std::min(timeout_s, 1e9)), fits);
        if (!fits())
            return 0;
        d_free_bytes -= cost(packet);
        d_packets.push_back(std::move(packet));
        return d_packets.size();
    }

    /*! \param joining only a packet that can join others, with no time of its own */
    std::optional<OutgoingPacket> pop(bool joining)
    {
        const std::lock_guard lock(d_mutex);
        if (d_packets.empty() || (joining && d_packets.front().time))
            return {};
        OutgoingPacket packet = std::move(d_packets.front());
        d_packets.pop_front();
        d_free_bytes += cost(packet);
        d_room.notify_all();
        return packet;
    }

    bool next_is_timed() const
    {
        const std::lock_guard lock(d_mutex);
        return !d_packets.empty() && d_packets.front().time;
    }

    std::size_t size() const
    {
        const std::lock_guard lock(d_mutex);
        return d_packets.size();
    }

private:
    static int64_t cost(const OutgoingPacket& packet)
    {
        return int64_t(packet.payload.size()) + overhead_bytes;
    }

    mutable std::mutex d_mutex;
    std::condition_variable d_room;
    std::deque<OutgoingPacket> d_packets;
    int64_t d_free_bytes;
};

} // namespace gr::otfs_window
