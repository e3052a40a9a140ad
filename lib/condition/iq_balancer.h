// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "condition/stream_view.h"
#include "condition/wanted_signal.h"

namespace gr::otfs_window::kernel
{

/*!
 * Unequal I and Q branches turn s into x = s + w·conj(s), and x − w·conj(x) undoes that.
 *
 * Mirrored bins of s are uncorrelated, so E[X(f)·X(−f)] / E[|X(f)|² + |X(−f)|²] = w / (1 + |w|²).
 * Pilots and preambles break that rule, but they repeat and so lie in spectral lines, which are
 * left out. So are parts of the band that disagree with the rest.
 */
class IqBalancer
{
public:
    explicit IqBalancer(const WantedSignal& wanted);

    void restart();
    /*! w; zero until it is significant. */
    gr_complex image() const { return d_image; }
    /*! Whether it has seen enough that an occasional block will do. */
    bool is_settled() const { return d_block_count >= settling_blocks; }

    /*! Whole chunks. */
    void correct(Samples samples) const;
    /*! A BlockSpectrum of samples that were all corrected with the present image(). */
    void observe(ConstSamples bins, float floor);

private:
    static constexpr int settling_blocks = 32, group_len = 16;
    static constexpr int first_pair = 4; // clear of DC

    void estimate();

    float d_least_image;
    int d_group_count;
    Buffer<gr_complex> d_products;
    Buffer<float> d_powers;
    std::vector<gr_complex> d_ratios;
    std::vector<float> d_sorted;
    float d_scale = 0, d_weight_sum = 0, d_weight_square_sum = 0;
    int64_t d_block_count = 0;
    gr_complex d_image = 0;
};

} // namespace gr::otfs_window::kernel
