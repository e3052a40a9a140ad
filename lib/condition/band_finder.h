// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "condition/block_spectrum.h"
#include "condition/wanted_signal.h"

namespace gr::otfs_window::kernel
{

/*!
 * Finds the bins of a block in which interference outweighs all else. A group of bins far above
 * the band's median is a seed, and the notch grows from it until the spectrum is down to the level
 * around it. Each block is judged alone, so notches follow a sweep. DC is not a seed.
 */
class BandFinder
{
public:
    explicit BandFinder(const WantedSignal& wanted);

    void restart();
    /*! Appends to `bands`. `spectrum` is that of `block`, which starts at `first_sample`. */
    void find(const BlockSpectrum& spectrum, ConstSamples block, int64_t first_sample,
              std::vector<Excision>& bands);
    /*! The median density in the last block's occupied band. */
    float floor() const { return d_floor; }

private:
    static constexpr int group_len = 8;

    void measure(ConstSamples bins, ConstSamples block);
    float median_of(int first_group, int end_group);
    bool is_in_edge(int group) const;
    bool is_seed(int group);
    void grow_notch(int group);

    float d_ripple_ratio;
    int d_group_count;
    int d_empty_groups, d_edge_groups; // at each end: with no carrier offset, and with any
    Buffer<gr_complex> d_dc_response;
    Buffer<float> d_powers, d_group_powers, d_sorted, d_recent_seeds;
    std::vector<uint8_t> d_notched;
    float d_floor = 0;
};

} // namespace gr::otfs_window::kernel
