// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/types.h>

namespace gr::otfs_window::kernel
{

/*! The latest samples of each antenna, by their index in the stream, with unusable values made
 * zero. */
class RecentSamples
{
public:
    /*! After append(), its samples and the `kept_len` before them can be read. */
    explicit RecentSamples(int kept_len, int antennas = 1);

    int antennas() const { return int(d_samples.size()); }

    /*! Makes all before `index` zero, and `index` the next to come. */
    void restart(int64_t index);

    struct Appended {
        std::size_t count, bad_count;
    };
    /*! Takes at least one sample, but perhaps not all. Every antenna gets these. */
    Appended append(ConstSamples samples);
    /*! The same with samples of each antenna, from `first` on. */
    Appended append(Span<const ConstSamples> samples, std::size_t first);

    int64_t end() const { return d_first + int64_t(d_size); }
    ConstSamples view(int64_t first, int count, int antenna = 0) const;

private:
    /*! \return how many of so many samples may come next. */
    std::size_t make_room(std::size_t count);

    std::size_t d_kept_len, d_size = 0;
    int64_t d_first = 0;
    std::vector<Buffer<gr_complex>> d_samples;
};

} // namespace gr::otfs_window::kernel
