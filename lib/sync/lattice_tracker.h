// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/transforms.h>

#include "estimation/lattice_estimator.h"
#include "sync/frame_tracker.h"

namespace gr::otfs_window::kernel
{

/*!
 * Tracks frames with Pilot::lattice. It learns the delay profile from the pilots, frame after
 * frame, and keeps that profile and the mean Doppler shift within the frame's range.
 *
 * A lattice cannot tell a path from its aliases, so in a burst's first frame the strongest path
 * must be about half of delay_window_len() late.
 */
class LatticeTracker final : public FrameTracker
{
public:
    LatticeTracker(const FrameFormat& frame, const Window& tx_window);

    int margin() const override { return d_margin; }
    void restart(double cycles_per_sample) override;
    Fix track(ConstSamples samples) override;

private:
    /*! \return the carrier offset that is left, in cycles a sample. */
    double sound(ConstSamples samples, int shift, const ScatteringPrior& prior, int rounds);
    int acquire(ConstSamples samples);
    Fix follow(ConstSamples samples, int shift, double carrier_gain);
    double centring_shift() const;

    const FrameFormat d_frame;
    const int d_window_len, d_margin;
    Multicarrier d_multicarrier;
    LatticeEstimator d_estimator;
    Buffer<gr_complex> d_tf;
    ScatteringPrior d_prior; // for the next frame, where it is expected
    double d_cycles_per_sample = 0;
    int d_frames = 0; // of this burst, so far
};

} // namespace gr::otfs_window::kernel
