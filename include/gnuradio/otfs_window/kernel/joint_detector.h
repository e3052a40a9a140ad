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
    JointDetector(std::unique_ptr<Detector> detector, int reestimations, int antennas);
    JointDetector(JointDetector&&) noexcept;
    ~JointDetector();

    void set_windows(const Window& tx, const Window& rx);
    const FrameFormat& frame() const;
    Detector& detector();
    SubspaceEstimator& estimator();

    void detect(ConstSamples tf, Span<float> soft_bits);
    /*! The same with a grid for each antenna. */
    void detect_antennas(Span<const ConstSamples> tf, Span<float> soft_bits);
    /*! The last frame's final estimate, on the first antenna. */
    const ChannelState& channel() const;

private:
    struct Parts;
    std::unique_ptr<Parts> d_parts;
};

} // namespace gr::otfs_window::kernel
