// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/frame_format.h>

#include <algorithm>

namespace gr::otfs_window::kernel
{

/*! How many Doppler bins either side of the pilot no data's main lobe reaches. */
inline int pilot_reach_bins(const FrameFormat& frame)
{
    return frame.full_guard() ? (frame.doppler_bins() - 1) / 2
                              : frame.max_doppler_bins() + frame.extra_guard();
}

/*!
 * The power of noise and leaked data in the received grid. A guard with data in the rows beside it
 * has no cell that is always empty, but a sparse channel leaves some of its columns so: this
 * averages those that are about as quiet as the quietest. `powers` holds guard_columns() values.
 */
inline float guard_noise_power(const FrameFormat& frame, ConstSamples grid, Span<float> powers)
{
    const int reach = pilot_reach_bins(frame);
    std::fill(powers.begin(), powers.end(), 0);
    for (int k = frame.pilot_row() - reach; k <= frame.pilot_row() + reach; ++k) {
        for (std::size_t column = 0; column < powers.size(); ++column)
            powers[column] +=
                std::norm(grid[k * frame.delay_bins() + frame.guard_first_column() + column]);
    }
    // Columns of noise alone differ by chance. 4.8 dB allows for that; it was chosen, not swept.
    constexpr float scatter = 3;
    const float limit = scatter * *std::min_element(powers.begin(), powers.end());
    float sum = 0;
    int count = 0;
    for (const float power : powers) {
        sum += power <= limit ? power : 0;
        count += power <= limit;
    }
    return sum / (std::max(count, 1) * (2 * reach + 1));
}

} // namespace gr::otfs_window::kernel
