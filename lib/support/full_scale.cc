// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/full_scale.h"

#include "support/simd.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{

void clip_to_full_scale(Samples samples)
{
    vectorized([values = floats(samples.data()), count = 2 * samples.size()] {
#pragma omp simd
        for (std::size_t i = 0; i < count; ++i) {
            const float value = values[i] > full_scale ? full_scale : values[i];
            values[i] = value < -full_scale ? -full_scale : value;
        }
    });
}

} // namespace gr::otfs_window::kernel
