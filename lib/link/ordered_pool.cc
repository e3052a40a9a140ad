// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ordered_pool.h"

#include <utility>

namespace gr::otfs_window::kernel
{

OrderedPool::OrderedPool(int threads, int slots_per_thread, Work work, HandOn hand_on)
    : d_work(std::move(work)), d_hand_on(std::move(hand_on)),
      d_states(threads == 1 ? 1 : slots_per_thread * threads, State::busy)
{
    try {
        for (int i = 0; threads > 1 && i < threads; ++i)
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

void OrderedPool::submit()
{
    Lock lock(d_mutex);
    ++d_submitted;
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
    const bool worked = run_unlocked(lock, [&] { d_work(thread, slot); });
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
