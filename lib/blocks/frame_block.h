// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/io_signature.h>
#include <gnuradio/otfs_window/kernel/types.h>

#include "blocks/guarded_block.h"

namespace gr::otfs_window
{

/*! Ports of these item types, of which the first `required` must be connected. */
template <class... Items>
gr::io_signature::sptr ports(int required = sizeof...(Items))
{
    if constexpr (sizeof...(Items) == 0)
        return gr::io_signature::make(0, 0, 0);
    else
        return gr::io_signature::makev(required, sizeof...(Items),
                                       std::vector<int>{sizeof(Items)...});
}

/*!
 * The base of every block that works a frame at a time, sources and sinks included:
 *
 *     class scale_impl : public scale, public frame_block   // scale: as in guarded_block
 *     {
 *         scale_impl(int len)
 *             : gr::block("scale", ports<float>(), ports<float, float>(1)),
 *               frame_block({len}, {len, 1}) {}
 *         void process_frame() override { ... input<float>(0) ... output<float>(0) ... }
 *     };
 *
 * Frames are gathered in the block's own memory, so neither the scheduler's chunks nor its buffer
 * sizes matter. Each input is read without waiting for the others, so branches that rejoin cannot
 * deadlock. The last whole frame always comes out; a partial one after it is dropped.
 *
 * process_frame() runs with d_setlock held: a setter that takes it acts between two frames.
 * Tags on input 0 go to every output, at the same relative place in the same frame.
 */
class frame_block : public guarded_block<>
{
public:
    void forecast(int noutput_items, gr_vector_int& required) final;

protected:
    /*! The items in one frame, for each port of the signatures. */
    frame_block(const std::vector<int>& input_lens, const std::vector<int>& output_lens);

    /*! Fills every connected output. An exception ends the stream; see guarded_block. */
    virtual void process_frame() = 0;
    /*! Called, with d_setlock held, before the first frame after start() or unlock(). */
    virtual void begin_stream() {}
    /*! False holds the next frame back until a message has been handled. */
    virtual bool can_process() { return true; }

    bool has_input(std::size_t port) const { return port < d_connected_inputs; }
    bool has_output(std::size_t port) const { return port < d_connected_outputs; }

    /*! This frame's items, aligned for SIMD. Only for a connected input. */
    template <class T>
    Span<const T> input(std::size_t port) const
    {
        const Frame& frame = d_inputs[port].frames.front();
        return {reinterpret_cast<const T*>(frame.bytes.data()), std::size_t(frame.filled)};
    }
    /*! Writable whether or not the port is connected. */
    template <class T>
    Span<T> output(std::size_t port)
    {
        Output& out = d_outputs[port];
        return {reinterpret_cast<T*>(out.bytes.data()), std::size_t(out.len)};
    }

    /*! Frames processed in this run before the current one. */
    uint64_t frame_index() const { return d_frame_index; }
    /*! The frame's tags, with offsets counted from its start on input 0. May be edited. */
    std::vector<gr::tag_t>& frame_tags() { return d_tags; }
    /*! Tags the frame's first item on every output. */
    void tag_frame(const pmt::pmt_t& key, const pmt::pmt_t& value);

private:
    struct Frame {
        Buffer<char> bytes;
        int filled = 0;
        std::vector<gr::tag_t> tags;
    };
    struct Input {
        int len = 0;
        std::size_t item_size = 0;
        std::vector<Frame> frames; // the current one, then any read ahead

        int missing() const { return len - frames.front().filled; }
        int room() const;
        void clear();
    };
    struct Output {
        int len = 0;
        std::size_t item_size = 0;
        Buffer<char> bytes;
        int unsent = 0;
    };

    void on_start() final;
    int do_work(int noutput_items, gr_vector_int& available, gr_vector_const_void_star& in,
                gr_vector_void_star& out) final;
    bool is_sending() const;
    int items_to_leave() const;
    void gather(std::size_t port, const void* items, int count);
    void run_frame();
    void forward_tags();
    void send(int space, gr_vector_void_star& out);

    std::vector<Input> d_inputs;
    std::vector<Output> d_outputs;
    std::size_t d_connected_inputs = 0, d_connected_outputs = 0;
    std::vector<gr::tag_t> d_tags;
    uint64_t d_frame_index = 0;
};

} // namespace gr::otfs_window
