// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "condition/excisions.h"
#include "condition/stream_view.h"
#include "condition/wanted_signal.h"

#include <optional>

namespace gr::otfs_window::kernel
{

/*!
 * Zeroes pulses. A burst also rises abruptly, so a pulse must stand above what follows it as well
 * as what came before. Samples are held back only from a rise until it is known which it was.
 */
class PulseBlanker
{
public:
    /*! \param largest_step the most by which `limit` grows between calls */
    PulseBlanker(const WantedSignal& wanted, int largest_step);

    /*! Forgets the level, and goes on from this multiple of chunk_len. */
    void restart(int64_t first_sample);
    /*! Appends what it blanks to `pulses`. \return the end of the finished samples. */
    int64_t advance(StreamView stream, int64_t limit, std::vector<Excision>& pulses);
    int longest_hold() const { return d_longest_pulse_len + d_steady_len + chunk_len; }

private:
    static constexpr int tile_len = 128; // over which the level stays the same

    float* powers_at(int64_t sample) { return &d_powers[sample & (d_powers.size() - 1)]; }
    void measure_powers(StreamView stream, int64_t limit);
    float peak(int64_t first, int64_t end);
    double total(int64_t first, int64_t end);
    float mean_below(float ceiling, int64_t first, int64_t end);
    void follow_level();
    float level_before(int64_t pulse_end, float level);
    bool resolve_rise(StreamView stream, int64_t limit, std::vector<Excision>& pulses);
    void blank(StreamView stream, float level, int64_t end, std::vector<Excision>& pulses);

    float d_peak_ratio;
    int d_longest_pulse_len, d_steady_len;
    float d_smoothing, d_decay; // for each tile
    Buffer<float> d_powers;     // a ring
    int64_t d_measured = 0, d_done = 0, d_followed = 0;
    float d_mean = 0, d_level = 0;

    /*! The search for the end of a rise that began at d_done. */
    struct Rise {
        int64_t end;
        std::optional<double> energy_after;
    };
    std::optional<Rise> d_rise;
};

} // namespace gr::otfs_window::kernel
