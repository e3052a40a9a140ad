// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/lattice/tile_beliefs.h"

namespace gr::otfs_window::kernel
{

/*!
 * The half of expectation propagation that lies on the delay-Doppler grid: it turns the equaliser's
 * posterior into soft bits, and the decoder's beliefs into the equaliser's next prior. Each frame
 * of each layer has one variance. Without spreading, each cell has its own.
 */
class CellMessages
{
public:
    explicit CellMessages(int subcarriers) : d_tile(subcarriers), d_real_tiles(subcarriers, 2) {}

    /*! All of these must outlive the burst. Sets every frame's prior to its pilots alone. */
    void begin(const BurstLayout& layout, PayloadGrid& grid, Span<TileBeliefs> layers);

    /*! Takes the extrinsic estimates from the layers' posteriors. \return their capacity, in bits.
     */
    float collect();
    void demap(Span<float> soft_bits) const;
    /*! Denoises the last estimates, and gives the layers the result as their priors. */
    void feed_back(Span<const float> prior_bits);

    /*! The last estimates, in the order in which they were coded, and their mean variance. */
    ConstSamples symbols() const { return d_estimates; }
    float symbol_variance() const { return d_mean_variance; }

private:
    using Frame = BurstLayout::Frame;
    /*! Leaves a frame's posterior less its prior in d_cells, and its variances in d_cell_values. */
    float despread(const Frame& frame, int layer);
    void update_frame_prior(const Frame& frame, int layer);
    void update_cell_priors(const Frame& frame, int layer);

    const BurstLayout* d_layout = nullptr;
    PayloadGrid* d_grid = nullptr;
    Span<TileBeliefs> d_layers;
    bool d_informed = false; // the priors hold more than the pilots
    float d_mean_variance = 1;
    // In the order of the cells. With spreading, only a frame's first variance is used.
    Buffer<gr_complex> d_prior_means, d_cells;
    Buffer<float> d_prior_variances, d_cell_values;
    // In the order of the coded symbols.
    Buffer<gr_complex> d_estimates, d_means;
    Buffer<float> d_precisions, d_variances;
    ComplexTiles d_tile;
    RealTiles d_real_tiles;
};

} // namespace gr::otfs_window::kernel
