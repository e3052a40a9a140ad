// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/joint_detector.h>

#include "support/require.h"

namespace gr::otfs_window::kernel
{
namespace
{

const FrameFormat& frame_of(const std::unique_ptr<Detector>& detector)
{
    require(detector != nullptr, "a joint detector needs a detector");
    return detector->frame();
}

} // namespace

JointDetector::JointDetector(std::unique_ptr<Detector> detector, int reestimations)
    : d_detector(std::move(detector)), d_reestimations(reestimations),
      d_estimator(frame_of(d_detector)), d_channel(d_detector->frame()),
      d_grid(d_detector->frame().cell_count())
{
    require_range("reestimations", reestimations, 0, 100);
}

void JointDetector::set_windows(const Window& tx, const Window& rx)
{
    d_estimator.set_windows(tx, rx);
    d_detector->set_windows(tx, rx);
}

void JointDetector::detect(ConstSamples tf, Span<float> soft_bits)
{
    d_estimator.estimate(tf, d_channel);
    d_detector->detect(tf, d_channel, soft_bits);
    for (int round = 0; round < d_reestimations; ++round) {
        const float variance = d_detector->expect_grid(soft_bits, d_grid);
        d_estimator.refine(tf, d_grid, variance, d_channel);
        d_detector->detect(tf, d_channel, soft_bits);
    }
}

} // namespace gr::otfs_window::kernel
