// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace gr::otfs_window::kernel
{

/*!
 * Runs jobs on several threads, and hands them on in the order in which they came. The caller keeps
 * the jobs, in slot_count() slots. With one thread, submit() does the work itself. The first
 * exception on any thread comes out of a later call.
 */
class OrderedPool
{
public:
    using Work = std::function<void(int thread, std::size_t slot)>;
    using HandOn = std::function<void(std::size_t slot)>;

    OrderedPool(int threads, int slots_per_thread, Work work, HandOn hand_on);
    ~OrderedPool();

    std::size_t slot_count() const { return d_states.size(); }
    /*! Waits for a slot to fill. It is the same one until submit(). */
    std::size_t vacant();
    void submit();
    void wait_until_idle();

private:
    using Lock = std::unique_lock<std::mutex>;

    void serve(int thread);
    void run_next(int thread, Lock& lock);
    void hand_on(Lock& lock);
    template <class Step>
    bool run_unlocked(Lock& lock, Step step);
    template <class Condition>
    void await(Lock& lock, Condition condition);
    void stop_threads();

    Work d_work;
    HandOn d_hand_on;
    enum class State { busy, done, failed };
    std::vector<State> d_states;

    std::mutex d_mutex;
    std::condition_variable d_work_waiting, d_progress;
    uint64_t d_submitted = 0, d_started = 0, d_handed_on = 0;
    bool d_handing_on = false, d_stopping = false;
    std::exception_ptr d_failure;
    std::vector<std::thread> d_threads;
};

} // namespace gr::otfs_window::kernel
