// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/usable_samples.h"

#include "support/simd.h"

#include <cmath>

namespace gr::otfs_window::kernel
{
namespace
{

// Within these, powers and their sums neither overflow nor become denormal, which is slow.
constexpr float largest_component = 1e9f, smallest_component = 1e-12f;

bool usable(float component) { return std::abs(component) <= largest_component; }

} // namespace

std::size_t copy_usable(ConstSamples in, gr_complex* out)
{
    const int suspects = vectorized([x = floats(in.data()), y = floats(out), n = 2 * in.size()] {
        int count = 0;
#pragma omp simd reduction(+ : count)
        for (std::size_t i = 0; i < n; ++i) {
            count += !usable(x[i]);
            y[i] = std::abs(x[i]) >= smallest_component ? x[i] : 0;
        }
        return count;
    });
    std::size_t bad_count = 0;
    for (std::size_t i = 0; suspects > 0 && i < in.size(); ++i) {
        if (!usable(in[i].real()) || !usable(in[i].imag())) {
            out[i] = 0;
            ++bad_count;
        }
    }
    return bad_count;
}

} // namespace gr::otfs_window::kernel
