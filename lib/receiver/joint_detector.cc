// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/joint_detector.h>

#include "receiver/detector_chain.h"
#include "support/require.h"

namespace gr::otfs_window::kernel
{

struct JointDetector::Parts {
    DetectorChain chain;
    FrameReceiver receiver;
    int antennas;
};

JointDetector::JointDetector(std::unique_ptr<Detector> detector, int reestimations)
    : JointDetector(std::move(detector), reestimations, 1)
{
}

JointDetector::JointDetector(std::unique_ptr<Detector> detector, int reestimations, int antennas)
{
    require(detector != nullptr, "a joint detector needs a detector");
    require_range("reestimations", reestimations, 0, 100);
    detector->require_antennas(antennas);
    auto estimator = std::make_unique<SubspaceEstimator>(detector->frame());
    d_parts.reset(new Parts{{std::move(estimator), std::move(detector), 1, antennas},
                            FrameReceiver(detector_feedback_schedule(reestimations)),
                            antennas});
}

JointDetector::JointDetector(JointDetector&&) noexcept = default;
JointDetector::~JointDetector() = default;

const FrameFormat& JointDetector::frame() const { return d_parts->chain.detector().frame(); }
Detector& JointDetector::detector() { return d_parts->chain.detector(); }
const ChannelState& JointDetector::channel() const { return d_parts->chain.latest_channel(0); }

SubspaceEstimator& JointDetector::estimator()
{
    return static_cast<SubspaceEstimator&>(d_parts->chain.estimator());
}

void JointDetector::set_windows(const Window& tx, const Window& rx)
{
    d_parts->chain.set_windows(tx, rx);
}

void JointDetector::detect(ConstSamples tf, Span<float> soft_bits)
{
    detect_antennas({&tf, 1}, soft_bits);
}

void JointDetector::detect_antennas(Span<const ConstSamples> tf, Span<float> soft_bits)
{
    require_size("the grids, one for each antenna,", tf.size(), d_parts->antennas);
    for (int i = 0; i < d_parts->antennas; ++i)
        d_parts->chain.set_frame(i, tf[i]);
    d_parts->receiver.receive(d_parts->chain, soft_bits);
}

} // namespace gr::otfs_window::kernel
