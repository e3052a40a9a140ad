// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/load_shedder.h"

#include <algorithm>
#include <ctime>
#include <utility>

namespace gr::otfs_window::kernel
{
namespace
{

// Round figures: about the last 30 runs of each attempt count, and one message in 16 is a trial.
constexpr double record_memory = 0.97;
constexpr unsigned messages_per_trial = 16;
// So few runs are a rough guide, and a message cut short wastes all that it has had. So further
// attempts stay unless they lower the yield by a fifth.
constexpr double tolerated_share = 0.8;

double thread_cpu_s()
{
    timespec now{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return double(now.tv_sec) + 1e-9 * double(now.tv_nsec);
}

} // namespace

void LoadShedder::record(std::size_t attempt, double cpu_s, Result result)
{
    const std::lock_guard lock(d_mutex);
    d_records.resize(std::max(d_records.size(), attempt + 1));
    Record& sums = d_records[attempt];
    sums = {record_memory * sums.runs + 1,
            record_memory * sums.decoded + (result == Result::decoded),
            record_memory * sums.undecided + (result == Result::undecided),
            record_memory * sums.cpu_s + cpu_s};
}

std::size_t LoadShedder::best_attempt_count() const
{
    const std::lock_guard lock(d_mutex);
    std::size_t best_count = 1;
    double reaching = 1, decoded = 0, cpu_s = 1e-9, best_yield = 0;
    for (std::size_t attempt = 0; attempt < d_records.size(); ++attempt) {
        const Record& sums = d_records[attempt];
        const double weight = reaching / std::max(sums.runs, 1.0);
        decoded += weight * sums.decoded;
        cpu_s += weight * sums.cpu_s;
        reaching = weight * sums.undecided;
        best_yield = std::max(best_yield, decoded / cpu_s);
        if (weight * sums.decoded > 0 && decoded / cpu_s >= tolerated_share * best_yield)
            best_count = attempt + 1;
    }
    return best_count;
}

bool LoadShedder::next_is_a_trial() { return d_message_count++ % messages_per_trial == 0; }

AttemptBudget::AttemptBudget(LoadShedder& shedder)
    : d_shedder(shedder), d_is_trial(shedder.next_is_a_trial()), d_start_cpu_s(thread_cpu_s())
{
}

bool AttemptBudget::allows(std::size_t attempt) const
{
    return d_is_trial || !d_shedder.is_behind() || attempt < d_shedder.best_attempt_count();
}

void AttemptBudget::record(std::size_t attempt, LoadShedder::Result result)
{
    const double start_s = std::exchange(d_start_cpu_s, thread_cpu_s());
    d_shedder.record(attempt, d_start_cpu_s - start_s, result);
}

} // namespace gr::otfs_window::kernel
