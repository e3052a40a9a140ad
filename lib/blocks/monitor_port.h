// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/scheduler.h"

#include <atomic>

namespace gr::otfs_window
{

/*!
 * A message output that is only for watching. GNU Radio's queues have no limit, so this drops what
 * a subscriber is too slow to take.
 */
class MonitorPort
{
public:
    MonitorPort(gr::block& block, const char* name, std::size_t longest_backlog)
        : d_block(block), d_port(pmt::mp(name)), d_longest_backlog(longest_backlog)
    {
        block.message_port_register_out(d_port);
    }

    bool connected() const { return !pmt::is_null(d_block.message_subscribers(d_port)); }
    uint64_t dropped() const { return d_dropped; }

    /*! Calls make() only for a message that will be sent. */
    template <class Make>
    void offer(Make make)
    {
        if (!connected())
            return;
        if (scheduler::subscriber_backlog(d_block, d_port) < d_longest_backlog)
            d_block.message_port_pub(d_port, make());
        else
            ++d_dropped;
    }

private:
    gr::block& d_block;
    const pmt::pmt_t d_port;
    const std::size_t d_longest_backlog;
    std::atomic<uint64_t> d_dropped = 0;
};

} // namespace gr::otfs_window
