// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/detector.h>
#include <gnuradio/otfs_window/kernel/subspace_estimator.h>

namespace gr::otfs_window::kernel
{

/*!
 * Subspace estimation and detection of one frame: estimates from the pilot and detects, then
 * re-estimates from the soft decisions and detects again, `reestimations` times.
 */
class JointDetector
{
public:
    JointDetector(std::unique_ptr<Detector> detector, int reestimations);

    void set_windows(const Window& tx, const Window& rx);
    const FrameFormat& frame() const { return d_detector->frame(); }
    Detector& detector() { return *d_detector; }
    SubspaceEstimator& estimator() { return d_estimator; }

    void detect(ConstSamples tf, Span<float> soft_bits);
    /*! The last frame's final estimate. */
    const ChannelState& channel() const { return d_channel; }

private:
    std::unique_ptr<Detector> d_detector;
    int d_reestimations;
    SubspaceEstimator d_estimator;
    ChannelState d_channel;
    Buffer<gr_complex> d_grid;
};

} // namespace gr::otfs_window::kernel
