// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ordered_pool.h"

#include <algorithm>
#include <utility>

namespace gr::otfs_window::kernel
{

namespace
{

// A driver hands over a stall's worth of samples at once, and a busy scheduler's pauses last tens
// of milliseconds. So a short queue is no overload yet, and a long one is still worth keeping, up
// to 32 MB for each antenna. A few jobs may wait in any case, however long they are.
constexpr double behind_s = 0.05, full_s = 1, full_samples = 1 << 22;
constexpr std::size_t live_slots = 1024, behind_jobs = 2, full_jobs = 4;

} // namespace

OrderedPool::OrderedPool(int threads, int slots_per_thread, double live_rate_hz, Work work,
                         HandOn hand_on)
    : d_live_rate_hz(live_rate_hz), d_work(std::move(work)), d_hand_on(std::move(hand_on)),
      d_states(is_live()      ? live_slots
               : threads == 1 ? 1
                              : slots_per_thread * threads,
               State::busy),
      d_sample_counts(d_states.size())
{
    try {
        for (int i = 0; (threads > 1 || is_live()) && i < threads; ++i)
            d_threads.emplace_back([this, i] { serve(i); });
    } catch (...) {
        stop_threads();
        throw;
    }
}

OrderedPool::~OrderedPool() { stop_threads(); }

void OrderedPool::stop_threads()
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
bool OrderedPool::run_unlocked(Lock& lock, Step step)
{
    lock.unlock();
    try {
        step();
    } catch (...) {
        lock.lock();
        if (!d_failure)
            d_failure = std::current_exception();
        return false;
    }
    lock.lock();
    return true;
}

template <class Condition>
void OrderedPool::await(Lock& lock, Condition condition)
{
    d_progress.wait(lock, condition);
    if (d_failure)
        std::rethrow_exception(std::exchange(d_failure, nullptr));
}

std::size_t OrderedPool::vacant()
{
    Lock lock(d_mutex);
    await(lock, [this] { return d_submitted - d_handed_on < slot_count(); });
    return d_submitted % slot_count();
}

bool OrderedPool::is_full(bool for_new_burst)
{
    if (!is_live())
        return false;
    const Lock lock(d_mutex);
    if (!for_new_burst)
        return d_submitted - d_handed_on >= slot_count() || d_waiting_samples > 2 * full_samples;
    return d_submitted - d_handed_on >= slot_count() / 2 ||
           (d_submitted - d_started >= full_jobs &&
            double(d_waiting_samples) > std::min(full_s * d_live_rate_hz, full_samples));
}

void OrderedPool::count_waiting(int64_t more_samples)
{
    d_waiting_samples += more_samples;
    const std::size_t jobs = d_submitted - d_started;
    d_shedder.set_behind(
        jobs >= slot_count() / 8 ||
        (jobs >= behind_jobs &&
         double(d_waiting_samples) > std::min(behind_s * d_live_rate_hz, full_samples / 2)));
}

void OrderedPool::submit(int64_t samples)
{
    Lock lock(d_mutex);
    d_sample_counts[d_submitted++ % slot_count()] = samples;
    count_waiting(samples);
    if (d_threads.empty())
        return run_next(0, lock);
    lock.unlock();
    d_work_waiting.notify_one();
}

void OrderedPool::wait_until_idle()
{
    Lock lock(d_mutex);
    await(lock, [this] { return d_handed_on == d_submitted; });
}

void OrderedPool::wait_for(double seconds)
{
    Lock lock(d_mutex);
    d_progress.wait_for(lock, std::chrono::duration<double>(seconds),
                        [this] { return d_handed_on == d_submitted; });
    await(lock, [] { return true; });
}

void OrderedPool::serve(int thread)
{
    Lock lock(d_mutex);
    for (;;) {
        d_work_waiting.wait(lock, [this] { return d_stopping || d_started < d_submitted; });
        if (d_stopping)
            return;
        run_next(thread, lock);
    }
}

void OrderedPool::run_next(int thread, Lock& lock)
{
    const std::size_t slot = d_started++ % slot_count();
    count_waiting(-d_sample_counts[slot]);
    const bool worked = run_unlocked(lock, [&] {
        if (!is_live())
            return d_work(thread, slot, nullptr);
        AttemptBudget budget(d_shedder);
        d_work(thread, slot, &budget);
    });
    d_states[slot] = worked ? State::done : State::failed;
    hand_on(lock);
}

void OrderedPool::hand_on(Lock& lock)
{
    if (d_handing_on)
        return;
    d_handing_on = true;
    for (std::size_t slot; d_states[slot = d_handed_on % slot_count()] != State::busy;
         ++d_handed_on) {
        // A job that threw is no CRC error, and must not be counted as one.
        if (d_states[slot] == State::done)
            run_unlocked(lock, [&] { d_hand_on(slot); });
        d_states[slot] = State::busy;
    }
    d_handing_on = false;
    d_progress.notify_all();
}

} // namespace gr::otfs_window::kernel
