// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <cstdint>

namespace gr::otfs_window::air
{

/*! Every stream's sample k is at k / rate_hz, so streams of equal rate are aligned exactly. */
struct SampleGrid {
    int64_t nearest_to(int64_t time_ns) const
    {
        return std::llround(static_cast<long double>(time_ns) * rate_hz / 1e9L);
    }
    int64_t time_ns_of(int64_t sample) const { return std::llround(sample * 1e9L / rate_hz); }
    int64_t count_in(double duration_s) const { return std::llround(duration_s * rate_hz); }

    double rate_hz;
};

} // namespace gr::otfs_window::air
