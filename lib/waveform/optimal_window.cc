// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/optimal_window.h>

#include "support/fast_math.h"
#include "support/require.h"
#include "support/simd.h"
#include "support/vector_math.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace gr::otfs_window::kernel
{

OptimalWindow::OptimalWindow(const FrameFormat& frame)
    : d_frame(frame), d_window(frame),
      d_root_inverse_gains(frame.cell_count(), std::numeric_limits<float>::infinity()),
      d_values(frame.cell_count())
{
}

const Window& OptimalWindow::design(const ChannelState& channel)
{
    require(channel.frame() == d_frame, "the channel state was made for another frame format");
    if (measure(channel)) {
        find_level();
        vectorized([roots = d_root_inverse_gains.data(), out = floats(d_values.data()),
                    count = d_values.size(), level = d_root_level] {
#pragma omp simd
            for (std::size_t i = 0; i < count; ++i) {
                out[2 * i] = std::sqrt(larger(roots[i] * float(level - roots[i]), 0));
                out[2 * i + 1] = 0;
            }
        });
    } else {
        d_root_level = 0;
        std::fill(d_root_inverse_gains.begin(), d_root_inverse_gains.end(),
                  std::numeric_limits<float>::infinity());
        std::fill(d_values.begin(), d_values.end(), 1);
    }
    d_window.assign(d_values);
    return d_window;
}

bool OptimalWindow::measure(const ChannelState& channel)
{
    std::fill(d_root_inverse_gains.begin(), d_root_inverse_gains.end(), 0);
    float total_gain = 0;
    for (int p = 0; p < d_frame.channel_terms(); ++p) {
        add_power(channel.term(p), d_root_inverse_gains);
        total_gain += energy(channel.term(p));
    }
    const float gain = total_gain / d_frame.cell_count();
    const float noise = channel.noise_variance + channel.error_variance;
    if (!std::isnormal(gain) || !std::isfinite(noise))
        return false;

    // Beyond these the window has reached its limiting shape, and single precision its end.
    constexpr float lowest_snr = 1e-8f, highest_snr = 1e12f;
    const float inverse_snr = std::clamp(noise / gain, 1 / highest_snr, 1 / lowest_snr);
    vectorized([values = d_root_inverse_gains.data(), count = d_values.size(), gain, inverse_snr] {
#pragma omp simd
        for (std::size_t i = 0; i < count; ++i)
            values[i] = std::sqrt(inverse_snr * (gain / values[i]));
    });
    return true;
}

// With a = 1/√λ the power spent, Σ a·[level − a]⁺, is convex in the level. Newton's method
// therefore comes down from above, dropping cells at each step, and is exact once it drops none.
void OptimalWindow::find_level()
{
    d_root_level = vectorized([roots = d_root_inverse_gains.data(), count = d_values.size()] {
        double level = std::numeric_limits<float>::max();
        while (true) {
            double sum = 0, square_sum = 0;
#pragma omp simd reduction(+ : sum, square_sum)
            for (std::size_t i = 0; i < count; ++i) {
                const double root = roots[i], used = root < level ? root : 0;
                sum += used;
                square_sum += used * used;
            }
            const double next = (double(count) + square_sum) / sum;
            if (!(next < level))
                return level;
            level = next;
        }
    });
}

void OptimalWindow::inverse_gains(Span<float> levels) const
{
    require_size("the levels", levels.size(), d_values.size());
    std::transform(d_root_inverse_gains.begin(), d_root_inverse_gains.end(), levels.begin(),
                   [](float root) { return root * root; });
}

void OptimalWindow::mercury_levels(Span<float> levels) const
{
    require_size("the levels", levels.size(), d_values.size());
    std::transform(
        d_root_inverse_gains.begin(), d_root_inverse_gains.end(), levels.begin(),
        [level = d_root_level](float root) { return level * std::max(level - root, 0.0); });
}

} // namespace gr::otfs_window::kernel
