// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/segment_decoder.h"

#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>

namespace gr::otfs_window::kernel
{

/*!
 * Decodes segments on several threads, and hands them on in the order in which they came. With one
 * thread, submit() does the work itself. An exception on a thread comes out of a later call.
 */
class DecoderPool
{
public:
    using Consume = std::function<void(Segment&)>;

    DecoderPool(const LinkConfig& link, int threads, bool thorough, int samples_per_frame,
                Consume consume);
    ~DecoderPool();

    int threads() const { return int(d_decoders.size()); }

    /*! Waits for a segment to fill. It is the same one until submit(). */
    Segment& vacant();
    void submit();
    /*! Waits for the header of the latest segment 0. */
    std::optional<BurstHeader> latest_header();
    void wait_until_idle();

private:
    using Lock = std::unique_lock<std::mutex>;

    void work(SegmentDecoder& decoder);
    void decode_next(SegmentDecoder& decoder, Lock& lock);
    void hand_on(Lock& lock);
    template <class Step>
    void run_unlocked(Lock& lock, Step step);
    template <class Condition>
    void await(Lock& lock, Condition condition);
    void stop_threads();

    Consume d_consume;
    std::vector<std::unique_ptr<SegmentDecoder>> d_decoders;
    std::vector<Segment> d_ring;
    std::vector<bool> d_done;

    std::mutex d_mutex;
    std::condition_variable d_work_waiting, d_progress;
    uint64_t d_submitted = 0, d_started = 0, d_handed_on = 0, d_latest_first = 0;
    std::optional<BurstHeader> d_header;
    bool d_header_known = true, d_handing_on = false, d_stopping = false;
    std::exception_ptr d_failure;
    std::vector<std::thread> d_threads;
};

} // namespace gr::otfs_window::kernel
