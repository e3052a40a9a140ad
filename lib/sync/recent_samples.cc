// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/recent_samples.h"

#include "support/usable_samples.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{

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
