// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/decoder_pool.h"

#include <utility>

namespace gr::otfs_window::kernel
{

DecoderPool::DecoderPool(const LinkConfig& link, int threads, bool thorough, int samples_per_frame,
                         Consume consume)
    : d_consume(std::move(consume))
{
    for (int i = 0; i < threads; ++i)
        d_decoders.push_back(std::make_unique<SegmentDecoder>(link, thorough));
    // Enough that the other threads keep busy while one climbs the whole ladder.
    constexpr int segments_per_thread = 8;
    Segment blank;
    blank.frames.assign(frames_per_segment(link.frame()), {Buffer<gr_complex>(samples_per_frame)});
    d_ring.assign(threads == 1 ? 1 : segments_per_thread * threads, blank);
    d_done.resize(d_ring.size());
    try {
        for (int i = 0; threads > 1 && i < threads; ++i)
            d_threads.emplace_back([this, i] { work(*d_decoders[i]); });
    } catch (...) {
        stop_threads();
        throw;
    }
}

DecoderPool::~DecoderPool() { stop_threads(); }

void DecoderPool::stop_threads()
{
    {
        const Lock lock(d_mutex);
        d_stopping = true;
    }
    d_work_waiting.notify_all();
    for (std::thread& thread : d_threads)
        thread.join();
}

template <class Step>
void DecoderPool::run_unlocked(Lock& lock, Step step)
{
    lock.unlock();
    try {
        step();
        lock.lock();
    } catch (...) {
        lock.lock();
        d_failure = std::current_exception();
    }
}

template <class Condition>
void DecoderPool::await(Lock& lock, Condition condition)
{
    d_progress.wait(lock, condition);
    if (d_failure)
        std::rethrow_exception(std::exchange(d_failure, nullptr));
}

Segment& DecoderPool::vacant()
{
    Lock lock(d_mutex);
    await(lock, [this] { return d_submitted - d_handed_on < d_ring.size(); });
    return d_ring[d_submitted % d_ring.size()];
}

void DecoderPool::submit()
{
    Lock lock(d_mutex);
    if (d_ring[d_submitted % d_ring.size()].index == 0) {
        d_latest_first = d_submitted;
        d_header_known = false;
    }
    ++d_submitted;
    if (d_threads.empty())
        return decode_next(*d_decoders[0], lock);
    lock.unlock();
    d_work_waiting.notify_one();
}

std::optional<BurstHeader> DecoderPool::latest_header()
{
    Lock lock(d_mutex);
    await(lock, [this] { return d_header_known; });
    return d_header;
}

void DecoderPool::wait_until_idle()
{
    Lock lock(d_mutex);
    await(lock, [this] { return d_handed_on == d_submitted; });
}

void DecoderPool::work(SegmentDecoder& decoder)
{
    Lock lock(d_mutex);
    for (;;) {
        d_work_waiting.wait(lock, [this] { return d_stopping || d_started < d_submitted; });
        if (d_stopping)
            return;
        decode_next(decoder, lock);
    }
}

void DecoderPool::decode_next(SegmentDecoder& decoder, Lock& lock)
{
    const uint64_t number = d_started++;
    Segment& segment = d_ring[number % d_ring.size()];
    run_unlocked(lock, [&] { decoder.begin(segment); });
    if (number == d_latest_first) {
        d_header = segment.header;
        d_header_known = true;
        d_progress.notify_all();
    }
    run_unlocked(lock, [&] { decoder.finish(segment); });
    d_done[number % d_ring.size()] = true;
    hand_on(lock);
}

void DecoderPool::hand_on(Lock& lock)
{
    if (d_handing_on)
        return;
    d_handing_on = true;
    for (std::size_t slot; d_done[slot = d_handed_on % d_ring.size()]; ++d_handed_on) {
        run_unlocked(lock, [&] { d_consume(d_ring[slot]); });
        d_done[slot] = false;
    }
    d_handing_on = false;
    d_progress.notify_all();
}

} // namespace gr::otfs_window::kernel
