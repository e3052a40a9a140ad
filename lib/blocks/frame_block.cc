// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/frame_block.h"

#include "support/require.h"

#include <algorithm>
#include <cstring>

namespace gr::otfs_window
{

int frame_block::Input::room() const
{
    int total = 0;
    for (const Frame& frame : frames)
        total += len - frame.filled;
    return total;
}

void frame_block::Input::clear()
{
    for (Frame& frame : frames) {
        frame.filled = 0;
        frame.tags.clear();
    }
}

frame_block::frame_block(const std::vector<int>& input_lens, const std::vector<int>& output_lens)
    : d_inputs(input_lens.size()), d_outputs(output_lens.size())
{
    constexpr int largest_len = 1 << 28;
    // Where branches rejoin, the slower may need part of the next frame to finish this one.
    const std::size_t frames_held = d_inputs.size() > 1 ? 2 : 1;
    for (std::size_t port = 0; port < d_inputs.size(); ++port) {
        Input& in = d_inputs[port];
        in.len = input_lens[port];
        require_range("the number of input items in a frame", in.len, 1, largest_len);
        in.item_size = input_signature()->sizeof_stream_item(port);
        in.frames.resize(frames_held, {Buffer<char>(in.len * in.item_size), 0, {}});
    }
    for (std::size_t port = 0; port < d_outputs.size(); ++port) {
        Output& out = d_outputs[port];
        out.len = output_lens[port];
        require_range("the number of output items in a frame", out.len, 1, largest_len);
        out.item_size = output_signature()->sizeof_stream_item(port);
        out.bytes.resize(out.len * out.item_size);
        // Stock blocks that join two of our branches have no room of their own for a frame.
        set_min_output_buffer(port, 2L * out.len + 1);
    }
    set_tag_propagation_policy(TPP_DONT);
}

void frame_block::on_start()
{
    const gr::thread::scoped_lock lock(d_setlock);
    d_connected_inputs = scheduler::connected_inputs(*this);
    d_connected_outputs = scheduler::connected_outputs(*this);
    // unlock() comes here too, having emptied every buffer: what was held can never be completed.
    for (Input& in : d_inputs)
        in.clear();
    for (Output& out : d_outputs)
        out.unsent = 0;
    d_frame_index = 0;
    begin_stream();
}

bool frame_block::is_sending() const
{
    return std::any_of(d_outputs.begin(), d_outputs.end(),
                       [](const Output& out) { return out.unsent > 0; });
}

// The scheduler ends a sink as soon as any input is finished and empty, so a sink leaves one item
// on each until it can complete the frame.
int frame_block::items_to_leave() const { return d_connected_outputs == 0 ? 1 : 0; }

// The scheduler waits for all that is required, but we can work on whichever input has items.
// So this looks at the buffers, and requires something only when there is nothing to do.
void frame_block::forecast(int, gr_vector_int& required)
{
    std::fill(required.begin(), required.end(), 0);
    if (is_sending() || has_failed())
        return;
    int awaited = -1;
    bool can_gather = false;
    for (std::size_t port = 0; port < required.size(); ++port) {
        const auto [available, ended] = scheduler::input_state(*this, port);
        if (available < d_inputs[port].missing()) {
            if (ended) {
                required[port] = available + 1;
                return;
            }
            awaited = port;
        }
        can_gather |= available > items_to_leave() && d_inputs[port].room() > 0;
    }
    if (awaited >= 0 && !can_gather)
        required[awaited] = items_to_leave() + 1;
}

int frame_block::do_work(int noutput_items, gr_vector_int& available, gr_vector_const_void_star& in,
                         gr_vector_void_star& out)
{
    if (!is_sending()) {
        bool complete = true;
        for (std::size_t port = 0; port < in.size(); ++port)
            complete &= available[port] >= d_inputs[port].missing();
        if (complete && !can_process()) {
            scheduler::wait_for_message(*this);
            return 0;
        }
        for (std::size_t port = 0; port < in.size(); ++port) {
            const int spare = std::max(available[port] - items_to_leave(), 0);
            gather(port, in[port],
                   complete ? d_inputs[port].missing() : std::min(spare, d_inputs[port].room()));
        }
        if (!complete)
            return 0;
        run_frame();
    }
    send(noutput_items, out);
    return WORK_CALLED_PRODUCE;
}

void frame_block::gather(std::size_t port, const void* items, int count)
{
    Input& in = d_inputs[port];
    int taken = 0;
    for (Frame& frame : in.frames) {
        const int part = std::min(count - taken, in.len - frame.filled);
        if (part == 0)
            continue;
        std::memcpy(&frame.bytes[frame.filled * in.item_size],
                    static_cast<const char*>(items) + taken * in.item_size, part * in.item_size);
        if (port == 0) {
            const uint64_t first = nitems_read(0) + taken;
            get_tags_in_range(d_tags, 0, first, first + part);
            for (gr::tag_t& tag : d_tags) {
                tag.offset = tag.offset - first + frame.filled;
                frame.tags.push_back(tag);
            }
        }
        frame.filled += part;
        taken += part;
    }
    consume(port, taken);
}

void frame_block::run_frame()
{
    const gr::thread::scoped_lock lock(d_setlock);
    d_tags.clear();
    if (has_input(0))
        d_tags.swap(d_inputs[0].frames.front().tags);
    process_frame();
    forward_tags();
    ++d_frame_index;
    for (Input& in : d_inputs) {
        in.frames.front().filled = 0;
        std::rotate(in.frames.begin(), in.frames.begin() + 1, in.frames.end());
    }
    for (std::size_t port = 0; port < d_connected_outputs; ++port)
        d_outputs[port].unsent = d_outputs[port].len;
}

void frame_block::tag_frame(const pmt::pmt_t& key, const pmt::pmt_t& value)
{
    gr::tag_t& tag = d_tags.emplace_back();
    tag.offset = 0;
    tag.key = key;
    tag.value = value;
    tag.srcid = alias_pmt();
}

void frame_block::forward_tags()
{
    const uint64_t in_len = has_input(0) ? d_inputs[0].len : 1;
    for (std::size_t port = 0; port < d_connected_outputs; ++port) {
        const uint64_t out_len = d_outputs[port].len;
        for (const gr::tag_t& tag : d_tags) {
            // The end of a burst must stay on the last item.
            const bool is_last = tag.offset > 0 && tag.offset + 1 == in_len;
            const uint64_t place = is_last ? out_len - 1 : tag.offset * out_len / in_len;
            add_item_tag(port, nitems_written(port) + place, tag.key, tag.value, tag.srcid);
        }
    }
}

// A reader that has had all it wants ends this block, so the ports finish a frame together.
void frame_block::send(int space, gr_vector_void_star& out)
{
    const bool all_fit = std::all_of(d_outputs.begin(), d_outputs.end(),
                                     [space](const Output& port) { return port.unsent <= space; });
    for (std::size_t port = 0; port < out.size(); ++port) {
        Output& from = d_outputs[port];
        const int count = all_fit ? from.unsent : std::min(from.unsent - 1, space);
        std::memcpy(out[port], &from.bytes[(from.len - from.unsent) * from.item_size],
                    count * from.item_size);
        from.unsent -= count;
        produce(port, count);
    }
}

} // namespace gr::otfs_window
