// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "format/lattice/burst_grid.h"

namespace gr::otfs_window::kernel
{

/*! What is believed of one layer's cells on the time-frequency grid, before the TX window. */
struct TileBeliefs {
    /*! The precision of a pilot, or of a lane with no symbol. */
    static constexpr float certain = 1e6f;

    explicit TileBeliefs(int rows)
        : prior_mean(rows), mean(rows), prior_precision(rows), variance(rows)
    {
    }

    void hold(int tiles);
    /*! The posterior becomes the prior: nothing has been received yet. */
    void start_from_prior(int tile);
    /*! Takes a new prior, and keeps in the posterior what the received cells added to the old. */
    void replace_prior(int tile, const ComplexLanes* new_mean, const Lanes* new_precision);

    ComplexTiles prior_mean, mean;
    RealTiles prior_precision, variance;
};

} // namespace gr::otfs_window::kernel
