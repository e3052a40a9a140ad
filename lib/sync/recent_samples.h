// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/types.h>

namespace gr::otfs_window::kernel
{

/*! The latest samples of a stream, by their index in it, with unusable values made zero. */
class RecentSamples
{
public:
    /*! After append(), its samples and the `kept_len` before them can be read. */
    explicit RecentSamples(int kept_len);

    /*! Makes all before `index` zero, and `index` the next to come. */
    void restart(int64_t index);

    struct Appended {
        std::size_t count, bad_count;
    };
    /*! Takes at least one sample, but perhaps not all. */
    Appended append(ConstSamples samples);

    int64_t end() const { return d_first + int64_t(d_size); }
    ConstSamples view(int64_t first, int count) const;

private:
    std::size_t d_kept_len, d_size = 0;
    int64_t d_first = 0;
    Buffer<gr_complex> d_samples;
};

} // namespace gr::otfs_window::kernel
