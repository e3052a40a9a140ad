// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/detector.h>

#include <optional>

namespace gr::otfs_window::kernel
{

/*! One for each row of OTFS_DETECTORS, defined beside its detector. */
#define OTFS_DECLARE_DETECTOR_FACTORY(name, ...)                                                   \
    std::unique_ptr<Detector> make_##name##_detector(                                              \
        const FrameFormat& frame, Modulation modulation, const DetectorOptions& options);
OTFS_DETECTORS(OTFS_DECLARE_DETECTOR_FACTORY)

/*! Empty for LinkDetector::automatic. */
std::optional<DetectorMethod> method_of(LinkDetector detector);

} // namespace gr::otfs_window::kernel
