// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/lattice/burst_cells.h"
#include "receiver/lattice/tile_beliefs.h"

namespace gr::otfs_window::kernel
{

/*!
 * The half of expectation propagation that lies on the delay-Doppler grid: it turns the equaliser's
 * posterior into estimates of the cells, and the decoder's beliefs into the equaliser's next prior.
 */
class CellMessages
{
public:
    /*! `cells` must outlive it. */
    CellMessages(int subcarriers, BurstCells& cells)
        : d_cells(cells), d_tile(subcarriers), d_grid_tiles(subcarriers),
          d_real_tiles(subcarriers, 2)
    {
    }

    /*! All of these must outlive the burst. Sets every frame's prior to its pilots alone. */
    void begin(const BurstLayout& layout, PayloadGrid& grid, Span<TileBeliefs> layers);
    /*! Takes the extrinsic estimates from the layers' posteriors. */
    void collect();
    /*! Denoises the last estimates, and gives the layers the result as their priors. */
    void feed_back(Span<const float> prior_bits);

private:
    using Frame = BurstLayout::Frame;
    /*! Leaves a frame's posterior as its estimates, and its variances in place of its precisions.
     */
    void despread(const Frame& frame, int layer);
    void update_frame_prior(const Frame& frame, int layer);
    void update_cell_priors(const Frame& frame, int layer);
    void give_prior(const Frame& frame, int layer);

    BurstCells& d_cells;
    const BurstLayout* d_layout = nullptr;
    PayloadGrid* d_grid = nullptr;
    Span<TileBeliefs> d_layers;
    Buffer<gr_complex> d_prior_means, d_means;    // for each cell
    Buffer<float> d_prior_variances, d_variances; // for each precision
    ComplexTiles d_tile, d_grid_tiles;
    RealTiles d_real_tiles;
};

} // namespace gr::otfs_window::kernel
