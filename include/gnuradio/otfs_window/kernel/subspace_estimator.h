// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/estimator.h>

#include <memory>

namespace gr::otfs_window::kernel
{

/*!
 * An estimator for fractional Doppler and delay. A channel confined to ±(k_max + ½) Doppler bins
 * and 0 … l_max delay bins lies close to a few Slepian sequences in time and in frequency. This
 * fits their coefficients by LMMSE, counting leaked data as noise of known covariance. That leakage
 * leaves an error floor, which refine() removes. It assumes no sparsity and no scale: the received
 * power is measured in each frame.
 *
 * Construction and set_windows() solve eigenproblems; the rest allocates nothing.
 *
 * With Pilot::lattice it learns the delay profile and Doppler spectrum from each frame, and fits
 * the channel in the subspace that they leave. That solves small eigenproblems in each frame.
 */
class SubspaceEstimator : public Estimator
{
public:
    explicit SubspaceEstimator(const FrameFormat& frame);
    ~SubspaceEstimator() override;

    void set_windows(const Window& tx, const Window& rx) override;
    void estimate(ConstSamples tf, ChannelState& channel) override;
    /*!
     * A quicker estimate for one-tap equalisers. `response` is made for response_frame(), which has
     * one channel term, and its error_variance includes the measured interference between carriers.
     */
    void estimate_response(ConstSamples tf, ChannelState& response);
    FrameFormat response_frame() const;

    /*!
     * Improves `channel`, the last estimate of this same frame, using every cell as a pilot.
     * An estimated N0 is measured again from what the fit leaves over.
     *
     * \param grid, variance what was probably sent, as from Detector::expect_grid()
     */
    void refine(ConstSamples tf, ConstSamples grid, float variance, ChannelState& channel);

private:
    void fit_pilot(ConstSamples tf, ChannelState& channel);

    struct Parts;
    struct LatticeParts;
    const FrameFormat d_response_frame;
    std::unique_ptr<Parts> d_parts; // or, with a lattice:
    std::unique_ptr<LatticeParts> d_lattice;
};

} // namespace gr::otfs_window::kernel
