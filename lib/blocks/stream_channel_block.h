// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/types.h>

#include "blocks/guarded_block.h"

#include <algorithm>
#include <deque>

namespace gr::otfs_window
{

/*! Runs a kernel::StreamChannel, and flushes it when the input ends. Setters take d_setlock. */
template <class Channel>
class stream_channel_block : public guarded_block<>
{
public:
    void on_start() override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        d_channel.restart(d_seed);
        d_waiting_tags.clear();
        d_taken = 0;
    }

    void forecast(int, gr_vector_int& required) override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        required[0] = d_channel.available() > 0 || scheduler::an_input_is_spent(*this) ? 0 : 1;
    }

    int do_work(int noutput_items, gr_vector_int& available, gr_vector_const_void_star& in,
                gr_vector_void_star& out) override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        const bool ended = scheduler::an_input_is_spent(*this);
        if (ended)
            d_channel.finish();
        else if (d_channel.available() < std::size_t(noutput_items))
            take({static_cast<const gr_complex*>(in[0]),
                  std::size_t(std::min(available[0], noutput_items))});

        const std::size_t count = std::min<std::size_t>(noutput_items, d_channel.available());
        place_tags(count);
        d_channel.read({static_cast<gr_complex*>(out[0]), count});
        return ended && count == 0 ? int(WORK_DONE) : int(count);
    }

protected:
    template <class Settings>
    stream_channel_block(const Settings& settings, double sample_rate_hz, uint64_t seed)
        : d_channel(settings, sample_rate_hz, seed), d_seed(seed)
    {
        set_tag_propagation_policy(TPP_DONT);
    }

    Channel d_channel;

private:
    void take(ConstSamples samples)
    {
        const std::size_t count = d_channel.write(samples);
        const uint64_t first = nitems_read(0);
        get_tags_in_range(d_new_tags, 0, first, first + count);
        for (gr::tag_t& tag : d_new_tags) {
            tag.offset = tag.offset - first + d_taken;
            d_waiting_tags.push_back(tag);
        }
        d_taken += count;
        consume(0, count);
    }

    void place_tags(std::size_t count)
    {
        for (; !d_waiting_tags.empty(); d_waiting_tags.pop_front()) {
            const gr::tag_t& tag = d_waiting_tags.front();
            const std::size_t place = d_channel.outputs_before(tag.offset);
            if (place >= count)
                return;
            add_item_tag(0, nitems_written(0) + place, tag.key, tag.value, tag.srcid);
        }
    }

    uint64_t d_seed, d_taken = 0;
    std::vector<gr::tag_t> d_new_tags;
    std::deque<gr::tag_t> d_waiting_tags; // offsets count from the start of this run
};

} // namespace gr::otfs_window
