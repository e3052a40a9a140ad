// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/types.h>

namespace gr::otfs_window::kernel
{

/*!
 * A stream's recent samples by their time, with real and imaginary parts apart for SIMD.
 *
 * Its readers always compute a whole tile of outputs and keep those they want. No sample then falls
 * to a scalar remainder that rounds otherwise, so chunk sizes change no bit.
 */
class SampleHistory
{
public:
    static constexpr int largest_tile = 64;
    /*! Zeros that follow the last sample: room for a tile and an interpolator. */
    static constexpr int margin = 2 * largest_tile;

    struct Planes {
        const float *re, *im;
    };

    /*! Keeps `past_len` samples before the released time, and `capacity` after it. */
    SampleHistory(int past_len, int capacity);

    /*! Empty, with silence before `time`. */
    void restart(int64_t time);
    /*! The next sample is at `time`: drops later ones, or restarts there if there is a gap. */
    void seek(int64_t time);
    /*! No output before `time` will be asked for again. */
    void release(int64_t time) { d_released = time; }
    /*! Each takes what fits. \return how many that is. */
    std::size_t append(ConstSamples in);
    std::size_t append_silence(std::size_t count);

    int64_t end() const { return d_end; }
    Planes at(int64_t time) const { return {&d_re[time - d_first], &d_im[time - d_first]}; }

private:
    std::size_t make_room(std::size_t wanted);
    void clear_from(int64_t time, std::size_t count);

    int d_past_len;
    Buffer<float> d_re, d_im;
    int64_t d_first = 0, d_released = 0, d_end = 0;
};

} // namespace gr::otfs_window::kernel
