// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/otfs_window/checked_block.h>

#include "blocks/error_watch.h"
#include "blocks/scheduler.h"

namespace gr::otfs_window
{

/*!
 * The base of every block's implementation. Left to the scheduler, an exception would end one
 * thread and leave the others waiting for ever. Here it ends the block's streams, and check()
 * throws it. `Base` is gr::block, or gr::sync_block for a block that overrides work().
 *
 *     class scale : virtual public gr::block, virtual public checked_block { ... };
 *     class scale_impl : public scale, public guarded_block<>
 *     {
 *         int do_work(...) override;   // as general_work(); on_start() and on_stop() likewise
 *     };
 *
 * Message handlers are guarded too. Run anything else that can throw, such as the body of a thread
 * of your own, through guarded().
 */
template <class Base = gr::block>
class guarded_block : virtual public Base, virtual public checked_block
{
public:
    bool start() final
    {
        begin_run();
        guarded([this] { on_start(); });
        return true;
    }

    bool stop() final
    {
        keeping_errors([this] { on_stop(); });
        return true;
    }

    int general_work(int noutput_items, gr_vector_int& available, gr_vector_const_void_star& in,
                     gr_vector_void_star& out) final
    {
        int result = gr::block::WORK_DONE;
        guarded([&] { result = do_work(noutput_items, available, in, out); });
        return result;
    }

    template <class Handler>
    void set_msg_handler(const pmt::pmt_t& port, Handler handler)
    {
        Base::set_msg_handler(port, [this, handler](const pmt::pmt_t& message) {
            guarded([&] { handler(message); });
        });
    }

protected:
    /*! Also called by unlock(), which has emptied every buffer. */
    virtual void on_start() {}
    virtual void on_stop() {}
    virtual int do_work(int noutput_items, gr_vector_int& available, gr_vector_const_void_star& in,
                        gr_vector_void_star& out)
    {
        return Base::general_work(noutput_items, available, in, out);
    }

    /*! Runs `step`, on any thread, unless the block has failed. An exception ends the block. */
    template <class Step>
    void guarded(Step step)
    {
        if (!has_failed() && !keeping_errors(step))
            scheduler::end_after_error(*this);
    }

private:
    template <class Step>
    bool keeping_errors(Step step)
    {
        try {
            step();
            return true;
        } catch (const std::exception& error) { // the scheduler's interruptions are of another kind
            if (keep_error(std::current_exception()))
                error_watch::report(this->name(), *this->d_logger, error);
            return false;
        }
    }
};

} // namespace gr::otfs_window
