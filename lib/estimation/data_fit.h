// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/channel_operator.h>
#include <gnuradio/otfs_window/kernel/transforms.h>

#include "estimation/subspace_basis.h"

namespace gr::otfs_window::kernel
{

/*!
 * The maximisation step of expectation-maximisation (Dempster, Laird and Rubin, "Maximum likelihood
 * from incomplete data via the EM algorithm", 1977).
 *
 * It fits the subspace to the whole frame, given the mean x̂ and variance
 * v of what was sent. It minimises ‖y − H·x̂‖² + v‖H‖² + (N0 / channel power)·‖z‖² by conjugate
 * gradients. Data are nearly white, so the design's data modes nearly diagonalise the problem.
 */
class DataFit
{
public:
    DataFit(const FrameFormat& frame, const SubspaceDesign& design, SubspaceBasis& basis,
            const Window& tx, const Window& rx);

    /*! `tf` has no RX window. Starts from `fit`, and uses `channel` as working space. */
    void run(ConstSamples tf, ConstSamples grid, float variance, bool measure_noise,
             SubspaceFit& fit, ChannelState& channel);

private:
    void predict(const ComplexMatrix& z, ChannelState& channel, Samples tf);
    void back_project(ConstSamples tf, float channel_weight, ChannelState& channel,
                      ComplexMatrix& z);
    void precondition(float regularization);
    float minimize(ConstSamples tf, SubspaceFit& fit, ChannelState& channel);
    /*! The fit's degrees of freedom, and its error per unit of noise. */
    std::pair<float, float> degrees_of_freedom_and_error(float regularization) const;

    const SubspaceDesign& d_design;
    SubspaceBasis& d_basis;
    const Window& d_tx_window;
    const Window& d_rx_window;
    SymplecticFft d_symplectic;
    ChannelOperator d_operator;
    ChannelState d_gradient;
    ModeFilter d_filter;
    Buffer<gr_complex> d_sent, d_misfit, d_prediction;
    Buffer<float> d_cell_powers;
    ComplexMatrix d_residual, d_step, d_direction, d_image, d_time_modes;
    const float d_data_cells;
    float d_seen_cells = 0, d_mean_noise_factor = 1, d_sent_power = 1, d_variance = 0;
};

} // namespace gr::otfs_window::kernel
