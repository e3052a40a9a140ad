// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/lanes.h"

#include <memory>

namespace gr::otfs_window::kernel
{

/*! Transforms that never overlap in time can share this, and so stay in the cache. */
struct FftScratch {
    Buffer<ComplexLanes> work, output;
};

/*!
 * An unscaled FFT along the rows, in each lane. FFTW has no plan that keeps this layout in
 * registers. It decimates in frequency, in place, and finishes each part that fits the first-level
 * cache before it starts the next.
 */
class LaneFft
{
public:
    /*! \param shared must outlive it; without one, it has its own */
    explicit LaneFft(int size, FftScratch* shared = nullptr);

    int size() const { return d_size; }
    /*! Where to put the size() rows before each transform. Four more may be overwritten. */
    ComplexLanes* input() { return d_scratch->work.data(); }
    /*! \return the result, which stays until the next transform. */
    ComplexLanes* forward() { return forward(input(), output()); }
    ComplexLanes* inverse() { return inverse(input(), output()); }
    /*! Both spoil input(), which `out` must not be. `in` may be either. \return out */
    ComplexLanes* forward(const ComplexLanes* in, ComplexLanes* out);
    ComplexLanes* inverse(const ComplexLanes* in, ComplexLanes* out);

    /*! Where forward() and inverse() leave their result. */
    ComplexLanes* output();
    /*! Of input(), but only so many rows about zero frequency, from the lowest. */
    void forward_band(int rows, ComplexLanes* out);

private:
    struct Output {
        ComplexLanes* rows;
        int shift, kept;
    };
    template <bool inverse>
    void run(std::size_t pass, int first, int block_len, const ComplexLanes* in, const Output& out);

    int d_size;
    std::vector<int> d_radices;
    std::vector<std::vector<gr_complex>> d_factors; // of each pass
    std::vector<int> d_places; // of the first output of each of the last pass's butterflies
    std::unique_ptr<FftScratch> d_own;
    FftScratch* d_scratch;
};

} // namespace gr::otfs_window::kernel
