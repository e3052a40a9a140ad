// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/types.h>

namespace gr::otfs_window::kernel
{

/*!
 * Counter-based random numbers (Threefry-2x32-20): value i of a stream is a function of the seed,
 * the stream index and i alone, so making, copying and seeking a generator cost next to nothing.
 *
 * Integers, bits and uniform values are the same on every platform; Gaussian ones to rounding.
 */
class Random
{
public:
    explicit Random(uint64_t seed, uint64_t stream = 0);

    /*! An independent generator, named by `branch`, whatever this one's position. */
    Random fork(uint64_t branch) const { return Random(d_key, branch); }
    /*! Each value, complex Gaussian ones too, takes one position; 64 bits share one. */
    void seek(uint64_t position) { d_position = position; }

    uint64_t next();
    /*! In [lowest, highest). */
    double uniform(double lowest = 0, double highest = 1);
    /*! In lowest … highest, both included. */
    int integer(int lowest, int highest);
    /*! Circular, with mean |z|² = variance. */
    std::complex<double> gaussian(double variance = 1);

    /*! One bit to a byte. */
    void fill_bits(Span<uint8_t> bits);
    /*!
     * Circular Gaussian values by Box-Muller, with true tails to 7.5 σ. Splitting a call in two
     * changes no bit of the result.
     */
    void fill_gaussian(Samples values, float variance = 1);
    void add_gaussian(Samples values, float variance);

private:
    uint64_t d_key;
    uint64_t d_position = 0;
};

} // namespace gr::otfs_window::kernel
