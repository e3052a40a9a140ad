// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/load_shedder.h"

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
 *
 * For a live stream, which must never wait, the work is always on other threads and the queue is
 * long. The caller asks is_full() first, and jobs get a budget that tightens as the queue grows.
 */
class OrderedPool
{
public:
    using Work = std::function<void(int thread, std::size_t slot, AttemptBudget* budget)>;
    using HandOn = std::function<void(std::size_t slot)>;

    /*! \param live_rate_hz the sample rate of a live stream, and otherwise 0 */
    OrderedPool(int threads, int slots_per_thread, double live_rate_hz, Work work, HandOn hand_on);
    ~OrderedPool();

    std::size_t slot_count() const { return d_states.size(); }
    /*! Waits for a slot to fill. It is the same one until submit(). */
    std::size_t vacant();
    /*! \param samples how much of the stream the job holds */
    void submit(int64_t samples = 0);
    bool is_live() const { return d_live_rate_hz > 0; }
    /*! Live only: whether a new burst must be dropped. One that has begun may go on twice as far,
     * or to the last slot. */
    bool is_full(bool for_new_burst = true);
    void wait_until_idle();
    /*! The same, for no longer than this. */
    void wait_for(double seconds);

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

    void count_waiting(int64_t more_samples);

    const double d_live_rate_hz;
    LoadShedder d_shedder;
    Work d_work;
    HandOn d_hand_on;
    enum class State { busy, done, failed };
    std::vector<State> d_states;
    std::vector<int64_t> d_sample_counts;

    std::mutex d_mutex;
    std::condition_variable d_work_waiting, d_progress;
    uint64_t d_submitted = 0, d_started = 0, d_handed_on = 0;
    int64_t d_waiting_samples = 0; // in the jobs that have not started
    bool d_handing_on = false, d_stopping = false;
    std::exception_ptr d_failure;
    std::vector<std::thread> d_threads;
};

} // namespace gr::otfs_window::kernel
