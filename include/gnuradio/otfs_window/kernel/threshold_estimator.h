// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/estimator.h>
#include <gnuradio/otfs_window/kernel/transforms.h>

namespace gr::otfs_window::kernel
{

/*!
 * The paper's estimator: ĥ_w = y / x_p in the cells within ±(k_max + k̂) Doppler bins and 0 … l_max
 * delay bins of an impulse pilot, and 0 elsewhere or where |y| < threshold · √N0.
 *
 * ĥ_w includes both windows; the ChannelState has them divided out. With rectangular pulses each
 * cell is read as a path on its bin, which supplies the interference between carriers.
 * An estimated N0 includes the data that leak into the guard: the pilot cannot tell them apart.
 */
class ThresholdEstimator : public Estimator
{
public:
    explicit ThresholdEstimator(const FrameFormat& frame, float threshold = 3);

    void set_windows(const Window& tx, const Window& rx) override;
    void estimate(ConstSamples tf, ChannelState& channel) override;

    /*! The last ĥ_w[k, l], as an N × M grid with negative Doppler in the last rows. */
    ConstSamples effective_channel() const { return d_effective; }

private:
    float d_threshold;
    int d_reach_bins;
    Window d_tx_window, d_rx_window;
    SymplecticFft d_symplectic;
    ChannelProjector d_projector;
    Buffer<gr_complex> d_grid, d_effective;
    std::vector<float> d_powers;
    std::vector<Path> d_paths;
};

} // namespace gr::otfs_window::kernel
