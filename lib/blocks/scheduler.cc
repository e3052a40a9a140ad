// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/scheduler.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/block_registry.h>
#include <gnuradio/buffer_reader.h>

#include <algorithm>

namespace gr::otfs_window::scheduler
{

InputState input_state(const gr::block& block, std::size_t port)
{
    const buffer_reader_sptr reader = block.detail()->input(port);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return {reader->items_available(), reader->done()};
}

bool an_input_is_spent(const gr::block& block)
{
    for (std::size_t port = 0; port < connected_inputs(block); ++port)
        if (const InputState input = input_state(block, port); input.ended && input.available == 0)
            return true;
    return false;
}

std::size_t connected_inputs(const gr::block& block) { return block.detail()->ninputs(); }
std::size_t connected_outputs(const gr::block& block) { return block.detail()->noutputs(); }

std::size_t subscriber_backlog(gr::block& block, const pmt::pmt_t& port)
{
    std::size_t longest = 0;
    for (pmt::pmt_t rest = block.message_subscribers(port); pmt::is_pair(rest);
         rest = pmt::cdr(rest)) {
        const basic_block_sptr subscriber = global_block_registry.block_lookup(pmt::caar(rest));
        longest = std::max(longest, subscriber->nmsgs(pmt::cdar(rest)));
    }
    return longest;
}

void wait_for_message(gr::block& block)
{
    gr::tpb_detail& wakeup = block.detail()->d_tpb;
    gr::thread::scoped_lock lock(wakeup.mutex);
    if (!wakeup.input_changed)
        wakeup.input_cond.timed_wait(lock, boost::posix_time::milliseconds(100));
}

// A block can enlarge its input buffer only by claiming to decimate while the buffers are being
// made. The buffer then holds twice the decimation.
void request_input_buffer(gr::block& block, uint64_t items)
{
    block.set_relative_rate(1, std::max<uint64_t>(items / 2, 1));
}

void end_buffer_request(gr::block& block) { block.set_relative_rate(1, 1); }

void end_after_error(gr::block& block)
{
    const block_detail_sptr detail = block.detail();
    if (!detail)
        return;
    if (detail->ninputs() > 0 || detail->noutputs() > 0)
        detail->d_tpb.notify_msg();
    else if (pmt::length(block.message_ports_out()) > 0)
        block._post(pmt::mp("system"), pmt::cons(pmt::mp("done"), pmt::from_long(1)));
}

} // namespace gr::otfs_window::scheduler
