// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <atomic>
#include <cstddef>
#include <mutex>
#include <vector>

namespace gr::otfs_window::kernel
{

/*!
 * Decides how many attempts a message gets while a live receiver is behind: as many as have lately
 * decoded the most messages for their CPU time. Near a mode's threshold every message needs
 * several, and there it is better to finish some than to cut them all short. Thread-safe.
 */
class LoadShedder
{
public:
    enum class Result { decoded, given_up, undecided };

    void set_behind(bool behind) { d_behind = behind; }
    bool is_behind() const { return d_behind; }

    void record(std::size_t attempt, double cpu_s, Result result);
    /*! At least 1. */
    std::size_t best_attempt_count() const;
    /*! Some messages get every attempt, or the figures of the later ones would go stale. */
    bool next_is_a_trial();

private:
    /*! Sums that fade. */
    struct Record {
        double runs = 0, decoded = 0, undecided = 0, cpu_s = 0;
    };

    std::atomic<bool> d_behind = false;
    std::atomic<unsigned> d_message_count = 0;
    mutable std::mutex d_mutex;
    std::vector<Record> d_records;
};

/*! One message's dealings with a LoadShedder, on one thread. Its first attempt counts from here. */
class AttemptBudget
{
public:
    explicit AttemptBudget(LoadShedder& shedder);

    bool allows(std::size_t attempt) const;
    void record(std::size_t attempt, LoadShedder::Result result);

private:
    LoadShedder& d_shedder;
    bool d_is_trial;
    double d_start_cpu_s;
};

} // namespace gr::otfs_window::kernel
