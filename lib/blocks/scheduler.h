// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

/*!
 * \file
 * Everything that rests on how GNU Radio 3.10's scheduler works inside. No other file includes
 * block_detail.h or buffer_reader.h, so another scheduler would change this adapter alone.
 */
namespace gr::otfs_window::scheduler
{

struct InputState {
    int available; //!< items in the buffer
    bool ended;    //!< no more will follow them
};

/*! Both fields at one instant. Only while the block runs, as for the next four. */
InputState input_state(const gr::block& block, std::size_t port);
/*! Some input has ended, and its last item has been taken. */
bool an_input_is_spent(const gr::block& block);
std::size_t connected_inputs(const gr::block& block);
std::size_t connected_outputs(const gr::block& block);

/*! The longest queue of unhandled messages among the blocks that take this output port. */
std::size_t subscriber_backlog(gr::block& block, const pmt::pmt_t& port);

/*!
 * From work: sleeps until a message or more input comes, for a tenth of a second at most. Return
 * afterwards, since the same thread runs the message handlers.
 */
void wait_for_message(gr::block& block);

/*!
 * Asks for input buffers of this many items when they are next made. Call it on construction and
 * on stopping, and call end_buffer_request() on starting. Only for a block whose rate is 1.
 */
void request_input_buffer(gr::block& block, uint64_t items);
void end_buffer_request(gr::block& block);

/*!
 * Makes the scheduler notice a block that has failed outside its work. A block with streams is
 * woken, to return WORK_DONE. One that only sends messages ends, and so do its subscribers. One
 * that only takes them stays to discard them, since an ended block's queue grows without limit.
 */
void end_after_error(gr::block& block);

} // namespace gr::otfs_window::scheduler
