// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "estimation/lattice/delay_modes.h"
#include "estimation/lattice/doppler_smoother.h"
#include "tiles/lane_fft.h"
#include "tiles/tiles.h"

namespace gr::otfs_window::kernel
{

/*!
 * The LMMSE estimate of one antenna's channel over a run of tiles, from whatever is known of the
 * sent cells, with a prior that it learns from the same cells.
 *
 * In each sub-band the channel is a few DelayModes, whose coefficients follow the Doppler spectrum.
 * If every cell were known equally well, a DopplerSmoother on each mode would be exact, so that
 * preconditions conjugate gradients.
 */
class ChannelFit
{
public:
    /*! Tiles of which only the pilots are known. A row for each pilot of each layer. */
    struct Pilots {
        explicit Pilots(int rows) : responses(rows), weights(rows) {}
        std::vector<const TileLattice*> lattices; //!< for each tile; null for any other
        ComplexTiles responses;                   //!< received over sent
        RealTiles weights;                        //!< 1 / their variance
    };
    /*! received = Σ over layers of H · sent, in noise of variance 1 / weights. */
    struct Observations {
        const ComplexTiles* received;
        std::array<const ComplexTiles*, largest_layer_count> sent;
        const RealTiles* weights;       //!< 0 in cells that tell nothing
        const Pilots* pilots = nullptr; //!< in its tiles, it stands for all of the above

        const TileLattice* lattice(int tile) const
        {
            return pilots ? pilots->lattices[tile] : nullptr;
        }
    };

    /*! `space` must outlive it. */
    ChannelFit(const FrameFormat& frame, const DelaySpace& space);

    /*! Forgets the channel. `spans` must outlive the calls that follow. */
    void restart(Span<const TileSpan> spans, int layers, ScatteringPrior prior);
    /*! Starts from the last fit. */
    void fit(const Observations& observations);
    /*!
     * Moves the prior towards the one that makes the last fit's observations likeliest, by the
     * fixed-point rule of D. MacKay, "Bayesian interpolation", Neural Computation 4(3), 1992.
     */
    void learn();

    const ScatteringPrior& prior() const { return d_prior; }
    /*! The ChannelState's term H_p, for p up to 2. */
    void synthesize(int tile, int layer, int term, ComplexLanes* out);
    /*! The mean power of a term, summed over the layers. */
    float term_power(int term) const;

    /*! Σ H[n + 1] · conj(H[n]) over the fit, whose angle is its mean Doppler shift. */
    std::complex<double> turn() const;
    /*! The fit's RMS Doppler spread, in cycles a symbol. */
    double doppler_spread() const;

    /*! Σ weights · |received − prediction|² */
    float misfit() const { return d_misfit; }
    /*! How many of the observations the fit has used up. */
    float degrees_of_freedom() const { return d_degrees_of_freedom; }
    /*! The variance of the error in each symbol of a tile, summed over the layers. */
    Lanes error_variances(int tile) const;
    float mean_error_variance() const { return d_mean_error_variance; }

private:
    /*! [layer][sub-band][symbol], with a lane for each mode. */
    using Coefficients = Buffer<ComplexLanes>;
    /*! Symbols predicted past either end, for the differences that give H_1 and H_2. */
    static constexpr int predicted = 2;

    int series_count() const { return d_layers * d_space.subband_count; }
    /*! The place of a series' first symbol. */
    std::size_t start_of(int series) const;
    ComplexLanes term_at(const ComplexLanes* symbol, int term) const;
    void weigh_symbols(const Observations& observations);
    void redesign();
    /*! Each layer's coefficients in one sub-band of one tile, with a row for each mode. */
    using TileModes = ComplexLanes[largest_layer_count][lane_count];
    /*! Observations in the rows of one sub-band. */
    struct Cells {
        const ComplexLanes* received;
        std::array<const ComplexLanes*, largest_layer_count> sent;
        const Lanes* weights;
    };
    Cells cells_of(const Observations& observations, int tile, int subband) const;
    void fold_first_symbol(const Observations& observations);
    float back_project_folded(bool with_received, const Coefficients* z, Coefficients& gradient);
    float back_project_cells(const Cells& given, bool with_received, TileModes& modes);
    float back_project_pilots(const Pilots& pilots, bool with_received, int tile, int subband,
                              TileModes& modes);
    float back_project(const Observations& observations, bool with_received, const Coefficients* z,
                       Coefficients& gradient);
    void precondition(Coefficients& values) const;
    void minimize(const Observations& observations);
    void learn_delays();
    void learn_doppler();

    const DelaySpace& d_space;
    const float d_window_share; // of a symbol, in time
    Span<const TileSpan> d_spans;
    int d_layers = 1, d_symbols = 0;
    ScatteringPrior d_prior;
    bool d_prior_changed = true, d_is_fitted = false;
    DelayModes d_modes;
    DopplerSmoother d_smoother;
    std::vector<float> d_symbol_weights; // with the predicted symbols' zeros
    std::vector<float> d_row_weights;    // the same, for each row of Coefficients
    std::vector<float> d_symbol_errors;
    float d_mean_weight = 0, d_misfit = 0, d_degrees_of_freedom = 0, d_mean_error_variance = 0;
    // A vector's "pull" is the prior's inverse covariance times it.
    Coefficients d_z, d_pull, d_residual, d_step, d_direction, d_direction_pull;
    Buffer<ComplexLanes> d_subband;
    // The first symbol with a lane for each sub-band: received, then each layer's sent.
    bool d_is_folded = false;
    Buffer<ComplexLanes> d_folded_cells;
    Buffer<Lanes> d_folded_weights;
    LaneFft d_to_doppler{ScatteringPrior::doppler_count};
};

} // namespace gr::otfs_window::kernel
