// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "tiles/tiles.h"

namespace gr::otfs_window::kernel
{

/*!
 * The LMMSE step for one tile, on any antennas and layers, with the interference between carriers
 * cut to a band. See L. Rugini, P. Banelli and G. Leus, "Simple equalization of time-varying
 * channels for OFDM", IEEE Commun. Lett. 9(7), 2005. Here the step starts from a guess whose
 * interference has been cancelled in full, so the band limits only the correction.
 */
class BandEqualizer
{
public:
    /*! Subcarriers on either side. */
    static constexpr int largest_reach = 3;

    /*! Every pointer is to a tile of Tiles, whose margins are read. */
    struct Antenna {
        const ComplexLanes* response[largest_layer_count]; //!< H_0
        const ComplexLanes* slope[largest_layer_count];    //!< H_1; unused with no reach
        const Lanes* weights;                              //!< 1 / noise
        ComplexLanes*
            residual; //!< what the guess leaves; afterwards, what the result leaves, if asked
    };
    struct Layer {
        const ComplexLanes* prior_mean;
        const Lanes* prior_precision;
        ComplexLanes* mean; //!< the guess; afterwards, the posterior
        Lanes* variance;    //!< gets the posterior's
    };

    BandEqualizer(int subcarriers, int fft_size);

    void solve(Span<const Antenna> antennas, Span<const Layer> layers, int reach,
               bool updates_residuals = true);

private:
    template <int reach, int layer_count>
    void solve_band(Span<const Antenna> antennas, const Layer* layers, bool updates_residuals);

    int d_subcarriers;
    std::array<gr_complex, 2 * largest_reach + 1> d_leaks{};
    Buffer<Lanes> d_factors;
    Buffer<ComplexLanes> d_steps;
};

} // namespace gr::otfs_window::kernel
