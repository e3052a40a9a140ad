// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/channel_operator.h>
#include <gnuradio/otfs_window/kernel/window.h>

#include "estimation/lattice/channel_fit.h"

namespace gr::otfs_window::kernel
{

/*!
 * A ChannelFit on one frame with Pilot::lattice, whose prior it learns from that frame alone. It
 * works on TF grids, and so serves any waveform that leaves the lattice its cells.
 *
 * Each `tf` is as received, after the RX window. An unset noise variance is measured.
 */
class LatticeEstimator
{
public:
    explicit LatticeEstimator(const FrameFormat& frame);
    LatticeEstimator(const LatticeEstimator&) = delete;
    LatticeEstimator& operator=(const LatticeEstimator&) = delete;

    void set_windows(const Window& tx, const Window& rx);

    /*!
     * Starts a new frame, from a prior that is flat over the frame's range.
     * \param interference_left the share of the interference between carriers that is still in `tf`
     */
    void fit_pilots(ConstSamples tf, std::optional<float> noise_variance,
                    float interference_left = 1);
    /*! The same from another prior, of about unit power, and with that many rounds of learning. */
    void sound(ConstSamples tf, ScatteringPrior prior, int rounds);

    /*! What a detector believes was sent, given the last estimate of the same frame. */
    struct Beliefs {
        ConstSamples means; //!< the TF grid before the TX window, pilots included
        /*! The posterior variance of a data cell, in each of so many equal parts of the grid. */
        Span<const float> variances;
        /*! Each symbol is spread over all of its part. Otherwise each part is one cell. */
        bool spread;
    };
    /*! Fits the channel to all cells. `channel` is written as by write(), with all terms. */
    void refine(ConstSamples tf, const Beliefs& beliefs, std::optional<float> noise_variance,
                ChannelState& channel);

    /*! Interference between carriers that `channel` has no term for is added to its error. */
    void write(ChannelState& channel);

    const DelaySpace& space() const { return d_space; }
    /*! Flat over the frame's range, with unit power. */
    const ScatteringPrior& flat_prior() const { return d_flat_prior; }
    const ScatteringPrior& prior() const { return d_fit.prior(); }
    /*! See ChannelFit::turn(). */
    std::complex<double> turn() const { return d_fit.turn(); }

private:
    void begin(ConstSamples tf, ScatteringPrior prior);
    void learn_from_pilots(int rounds, std::optional<float> noise_variance,
                           float interference_left);
    float interference_power() const;
    float fit_cells();
    void remove_own_noise(std::size_t first_cell, std::size_t count, float variance,
                          const ChannelState& channel);
    void score_cells(Span<const float> variances, float uncancelled, bool measure_noise,
                     const ChannelState& channel);
    void to_tiles(ConstSamples tf, float factor, ComplexTiles& tiles) const;

    const FrameFormat d_frame;
    const DelaySpace d_space;
    const ScatteringPrior d_flat_prior;
    ChannelFit d_fit;
    ChannelOperator d_operator;
    Window d_tx_window, d_rx_window;
    std::vector<TileSpan> d_spans;
    Buffer<gr_complex> d_pilots; // on the TF grid, with zeros for the data
    Buffer<gr_complex> d_received, d_sent, d_residual;
    Buffer<float> d_uncertainties; // what is unknown of each cell adds this noise; ∞ to ignore it
    ComplexTiles d_received_tiles, d_sent_tiles, d_term;
    RealTiles d_weights;

    bool d_begun = false;
    float d_amplitude = 1; // of the received cells, which the fit sees at unit power
    float d_noise = 1;     // N0 at that scale
};

} // namespace gr::otfs_window::kernel
