// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/lattice/tile_beliefs.h"

namespace gr::otfs_window::kernel
{

void TileBeliefs::hold(int tiles)
{
    prior_mean.hold(tiles);
    mean.hold(tiles);
    prior_precision.hold(tiles);
    variance.hold(tiles);
}

void TileBeliefs::start_from_prior(int tile)
{
    std::copy_n(prior_mean[tile], mean.rows(), mean[tile]);
    vectorized([precisions = prior_precision[tile], out = variance[tile], rows = mean.rows()] {
        for (int m = 0; m < rows; ++m)
            out[m] = 1 / precisions[m];
    });
}

void TileBeliefs::replace_prior(int tile, const ComplexLanes* new_mean, const Lanes* new_precision)
{
    vectorized([=, priors = prior_mean[tile], precisions = prior_precision[tile],
                means = mean[tile], variances = variance[tile], rows = mean.rows()] {
        for (int m = 0; m < rows; ++m) {
            const Lanes before = 1 / variances[m];
            const Lanes added = positive_part(before - precisions[m]);
            variances[m] = 1 / (added + new_precision[m]);
            means[m] = new_mean[m] + variances[m] * (before * (means[m] - priors[m]) +
                                                     added * (priors[m] - new_mean[m]));
            priors[m] = new_mean[m];
            precisions[m] = new_precision[m];
        }
    });
}

} // namespace gr::otfs_window::kernel
