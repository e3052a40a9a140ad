// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "format/lattice/burst_layout.h"

namespace gr::otfs_window::kernel
{

/*!
 * The estimates of a burst's cells, which stay in the order of the frames. Soft bits are in the
 * order of the code, so each run of them gathers its cells from the whole burst.
 *
 * With spreading, each frame of each layer has one precision. Without it, each cell has its own.
 */
class BurstCells
{
public:
    /*! `layout` must outlive the burst. */
    void begin(const BurstLayout& layout, bool spreads);

    Samples estimates(const BurstLayout::Frame& frame, int layer)
    {
        return frame.cells_of(d_estimates, layer);
    }
    /*! A layer's part of anything that has a value for each precision. */
    Span<float> share_of(Buffer<float>& values, const BurstLayout::Frame& frame, int layer) const;
    Span<float> precisions(const BurstLayout::Frame& frame, int layer)
    {
        return share_of(d_precisions, frame, layer);
    }
    std::size_t precision_count() const { return d_precisions.size(); }

    /*! Over all cells: Shannon's limit in bits, and the variance, up to 1 for each. */
    struct Quality {
        float bits, variance;
    };
    Quality quality() const;

    void demap(Span<float> soft_bits) const;
    /*! \param variances for each precision, gets the sum over its cells */
    void denoise(Span<const float> prior_bits, Samples means, Span<float> variances) const;
    /*! The first estimates, in the order in which they were coded. */
    void read_symbols(Samples symbols) const;

private:
    static constexpr int run_len = 256;
    struct Run;
    /*! \param offsets from a run's first cell to each of its others */
    void gather(const std::array<uint32_t, run_len>& offsets, Run& run) const;
    template <class Use>
    void for_each_run(std::size_t symbol_count, Use use) const;

    const BurstLayout* d_layout = nullptr;
    bool d_spreads = true;
    Buffer<gr_complex> d_estimates;
    Buffer<float> d_precisions;
};

} // namespace gr::otfs_window::kernel
