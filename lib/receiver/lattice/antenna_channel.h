// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "estimation/lattice/channel_fit.h"
#include "receiver/lattice/burst_repair.h"
#include "tiles/tile_multicarrier.h"

namespace gr::otfs_window::kernel
{

/*! How a burst's symbols are cut from its samples, the same on every antenna. */
struct SymbolTiming {
    /*! Where the preamble's strongest path puts the first symbol's prefix, among the samples. */
    int first_sample;
    /*! That path's delay as the FFT window sees it. */
    int reference_delay;
    double cycles_per_sample;

    /*! A quarter of the prefix, since echoes mostly follow the strongest path. */
    static int first_reference_delay(const FrameFormat& frame)
    {
        return (frame.prefix_len() + 2) / 4;
    }
};

/*! What was measured on a burst, in the units of its samples. */
struct BurstMeasures {
    double power = 0, noise_power = 0;
    double carrier_offset_hz = 0, delay_spread_s = 0, doppler_spread_hz = 0;
};

/*! One antenna's received tiles, scaled to about unit power, and its channel and noise. */
struct AntennaChannel {
    AntennaChannel(const FrameFormat& frame, const DelaySpace& delay_space);

    void demodulate(TileMulticarrier& multicarrier, ConstSamples samples,
                    Span<const TileSpan> spans, const SymbolTiming& timing);
    /*! The prior that a preamble justifies. */
    ScatteringPrior first_prior(const SymbolTiming& timing) const;
    /*!
     * Fits the channel to the cells that `known` marks with a 1, and measures `noise` from what is
     * left. That includes the interference between carriers.
     *
     * \param round of learning so far; see least_pilot_noise()
     */
    void fit_known_cells(Span<const TileSpan> spans, const RealTiles& known,
                         std::array<const ComplexTiles*, largest_layer_count> sent, int round);
    /*!
     * The noise that a fit to sparse pilots assumes at least. Its preconditioner cannot tell an
     * alias from the channel where the prior of both is above the noise, so the noise comes down
     * only as fast as learning lowers the aliases' prior.
     */
    static float least_pilot_noise(int round);
    /*! \param cell_noise the part of `noise` that is not the signal's own doing */
    BurstMeasures measures(const SymbolTiming& timing, float cell_noise) const;

    const FrameFormat frame;
    const DelaySpace& space;
    ComplexTiles received;
    RealTiles weights;
    ChannelFit fit;
    BurstRepair repair;
    double sample_power = 0;
    float noise = 1; //!< in each cell
};

/*! Over antennas: mean powers, and the rest weighted by each antenna's SNR. */
BurstMeasures combine_measures(Span<const BurstMeasures> antennas);

} // namespace gr::otfs_window::kernel
