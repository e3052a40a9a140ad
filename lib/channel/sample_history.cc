// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/sample_history.h"

#include "support/simd.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{

SampleHistory::SampleHistory(int past_len, int capacity)
    : d_past_len(past_len), d_re(past_len + capacity + margin), d_im(d_re.size())
{
    restart(0);
}

void SampleHistory::restart(int64_t time)
{
    d_released = d_end = time;
    d_first = time - d_past_len;
    clear_from(d_first, d_past_len + margin);
}

void SampleHistory::seek(int64_t time)
{
    if (time < d_released || time > d_end)
        return restart(time);
    d_end = time;
    clear_from(d_end, margin);
}

std::size_t SampleHistory::append(ConstSamples in)
{
    const std::size_t count = make_room(in.size());
    vectorized([count, values = floats(in.data()), re = &d_re[d_end - d_first],
                im = &d_im[d_end - d_first]] {
#pragma omp simd
        for (std::size_t i = 0; i < count; ++i) {
            re[i] = values[2 * i];
            im[i] = values[2 * i + 1];
        }
    });
    d_end += count;
    clear_from(d_end, margin);
    return count;
}

std::size_t SampleHistory::append_silence(std::size_t count)
{
    count = make_room(count);
    clear_from(d_end, count + margin);
    d_end += count;
    return count;
}

std::size_t SampleHistory::make_room(std::size_t wanted)
{
    const auto room = [this] { return d_re.size() - margin - std::size_t(d_end - d_first); };
    const int64_t stale = std::min(d_released, d_end) - d_past_len - d_first;
    if (room() < wanted && stale > 0) {
        for (Buffer<float>* plane : {&d_re, &d_im})
            std::copy(plane->begin() + stale, plane->begin() + (d_end - d_first), plane->begin());
        d_first += stale;
    }
    return std::min(wanted, room());
}

void SampleHistory::clear_from(int64_t time, std::size_t count)
{
    std::fill_n(&d_re[time - d_first], count, 0.f);
    std::fill_n(&d_im[time - d_first], count, 0.f);
}

} // namespace gr::otfs_window::kernel
