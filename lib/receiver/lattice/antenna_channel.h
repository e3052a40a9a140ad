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

/*! What is known of a run of tiles before any data are decoded. */
struct KnownTiles {
    Span<const TileSpan> spans;
    int layers = 1;
    /*! For each tile: its pilots, or null if every cell is known. */
    std::vector<const TileLattice*> lattices;
    std::vector<const ComplexLanes*> windows; //!< on those pilots; null if rectangular
    std::array<const ComplexTiles*, largest_layer_count> sent{}; //!< in the tiles with no lattice
};

/*! One antenna's received tiles, scaled to about unit power, and its channel and noise. */
class AntennaChannel
{
public:
    AntennaChannel(const FrameFormat& frame, const DelaySpace& delay_space);

    /*! Measures the power of so many symbols. `burst_samples` must outlive the calls that follow.
     */
    void begin(ConstSamples burst_samples, int first_sample, int symbols);
    /*! The first `tiles` tiles. `known` must outlive the calls that follow. */
    void demodulate(TileMulticarrier& multicarrier, const KnownTiles& known, std::size_t tiles,
                    const SymbolTiming& timing);
    /*! Forgets the channel, for a fit to those tiles. */
    void restart_fit(ScatteringPrior prior)
    {
        fit.restart(d_spans, d_known->layers, std::move(prior));
    }
    /*! The prior that a preamble justifies. */
    ScatteringPrior first_prior(const SymbolTiming& timing) const;
    /*!
     * Fits the channel to the known cells, and measures `noise` from what is left. That includes
     * the interference between carriers.
     *
     * \param round of learning so far; see least_pilot_noise()
     */
    void fit_known_cells(int round);
    /*!
     * The noise that a fit to sparse pilots assumes at least. Its preconditioner cannot tell an
     * alias from the channel where the prior of both is above the noise, so the noise comes down
     * only as fast as learning lowers the aliases' prior.
     */
    static float least_pilot_noise(int round);
    /*! What is left of the pilots' noise once so much interference between carriers is taken off.
     */
    float noise_without(float interference) const
    {
        constexpr float least_share = 0.15f; // the fit knows that power to about this share
        return std::max(noise - interference, least_share * noise);
    }
    /*!
     * The same for a caller that does not go on to measure it. The band's edges and the fit keep
     * some interference from the pilots' misfit. With this share, both mobile presets read within
     * 0.5 dB at 20 dB in fast EVA.
     */
    float likely_noise(float interference) const
    {
        return noise_without(std::max(0.97f - 8.f / float(frame.delay_bins()), 0.5f) *
                             interference);
    }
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

private:
    void take_pilots(int tile);
    float weigh_known_cells(int tile, float assumed_noise);

    ConstSamples d_samples;
    const KnownTiles* d_known = nullptr;
    Span<const TileSpan> d_spans;
    ChannelFit::Pilots d_pilots;
    RealTiles d_pilot_powers;
};

/*! Over antennas: mean powers, and the rest weighted by each antenna's SNR. */
BurstMeasures combine_measures(Span<const BurstMeasures> antennas);

} // namespace gr::otfs_window::kernel
