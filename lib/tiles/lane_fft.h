// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/lanes.h"

namespace gr::otfs_window::kernel
{

/*!
 * An unscaled FFT along the rows, in each lane, by Stockham's self-sorting algorithm. FFTW has no
 * plan that keeps this layout in registers.
 */
class LaneFft
{
public:
    explicit LaneFft(int size);

    int size() const { return d_size; }
    /*! Where to put the size() rows before each transform. Four more may be overwritten. */
    ComplexLanes* input() { return d_first.data(); }
    /*! \return the result, which stays until input() is next written. */
    ComplexLanes* forward() { return run<false>(); }
    ComplexLanes* inverse() { return run<true>(); }

private:
    template <bool inverse>
    ComplexLanes* run();

    int d_size;
    std::vector<int> d_radices;
    std::vector<gr_complex> d_roots; // exp(−j2πk / size)
    Buffer<ComplexLanes> d_first, d_second;
};

} // namespace gr::otfs_window::kernel
