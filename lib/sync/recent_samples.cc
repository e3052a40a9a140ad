// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/recent_samples.h"

#include "support/usable_samples.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{

RecentSamples::RecentSamples(int kept_len, int antennas)
    : d_kept_len(kept_len), d_samples(antennas, Buffer<gr_complex>(4 * d_kept_len))
{
    restart(0);
}

void RecentSamples::restart(int64_t index)
{
    for (Buffer<gr_complex>& kept : d_samples)
        std::fill_n(kept.begin(), d_kept_len, 0);
    d_size = d_kept_len;
    d_first = index - int64_t(d_kept_len);
}

std::size_t RecentSamples::make_room(std::size_t count)
{
    if (d_size == d_samples[0].size()) {
        for (Buffer<gr_complex>& kept : d_samples)
            std::copy_n(&kept[d_size - d_kept_len], d_kept_len, kept.begin());
        d_first += int64_t(d_size - d_kept_len);
        d_size = d_kept_len;
    }
    return std::min({count, d_samples[0].size() - d_size, d_kept_len});
}

RecentSamples::Appended RecentSamples::append(ConstSamples samples)
{
    return append({&samples, 1}, 0);
}

RecentSamples::Appended RecentSamples::append(Span<const ConstSamples> samples, std::size_t first)
{
    const std::size_t count = make_room(samples[0].size() - first);
    std::size_t bad_count = 0;
    for (std::size_t i = 0; i < d_samples.size(); ++i)
        bad_count +=
            copy_usable(samples[i % samples.size()].subspan(first, count), &d_samples[i][d_size]);
    d_size += count;
    return {count, bad_count};
}

ConstSamples RecentSamples::view(int64_t first, int count, int antenna) const
{
    if (first < d_first || first + count > end())
        throw std::logic_error("the receiver asked for samples that it does not hold");
    return {&d_samples[antenna][first - d_first], std::size_t(count)};
}

} // namespace gr::otfs_window::kernel
