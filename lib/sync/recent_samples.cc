// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/recent_samples.h"

#include "support/simd.h"

#include <algorithm>
#include <cmath>

namespace gr::otfs_window::kernel
{
namespace
{

// Within these, powers and their sums neither overflow nor become denormal, which is slow.
constexpr float largest_component = 1e9f, smallest_component = 1e-12f;

bool usable(float component) { return std::abs(component) <= largest_component; }

/*! \return how many samples were unusable. */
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

} // namespace

RecentSamples::RecentSamples(int kept_len) : d_kept_len(kept_len), d_samples(4 * d_kept_len)
{
    restart(0);
}

void RecentSamples::restart(int64_t index)
{
    std::fill_n(d_samples.begin(), d_kept_len, 0);
    d_size = d_kept_len;
    d_first = index - int64_t(d_kept_len);
}

RecentSamples::Appended RecentSamples::append(ConstSamples samples)
{
    if (d_size == d_samples.size()) {
        std::copy_n(&d_samples[d_size - d_kept_len], d_kept_len, d_samples.begin());
        d_first += int64_t(d_size - d_kept_len);
        d_size = d_kept_len;
    }
    const std::size_t count = std::min({samples.size(), d_samples.size() - d_size, d_kept_len});
    const std::size_t bad_count = copy_usable(samples.first(count), &d_samples[d_size]);
    d_size += count;
    return {count, bad_count};
}

ConstSamples RecentSamples::view(int64_t first, int count) const
{
    if (first < d_first || first + count > end())
        throw std::logic_error("the receiver asked for samples that it does not hold");
    return {&d_samples[first - d_first], std::size_t(count)};
}

} // namespace gr::otfs_window::kernel
