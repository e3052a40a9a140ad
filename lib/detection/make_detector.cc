// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/make_detector.h"

#include <gnuradio/otfs_window/kernel/ep_detector.h>

namespace gr::otfs_window::kernel
{

std::unique_ptr<Detector> make_mmse_detector(const FrameFormat& frame, Modulation modulation,
                                             const DetectorOptions& options)
{
    return std::make_unique<MmseDetector>(frame, modulation, options);
}

std::unique_ptr<Detector> make_ep_detector(const FrameFormat& frame, Modulation modulation,
                                           const DetectorOptions& options)
{
    return std::make_unique<EpDetector>(frame, modulation, options);
}

std::unique_ptr<Detector> make_detector(DetectorMethod method, const FrameFormat& frame,
                                        Modulation modulation, const DetectorOptions& options)
{
#define OTFS_MAKE_DETECTOR(name, ...)                                                              \
    case DetectorMethod::name:                                                                     \
        return make_##name##_detector(frame, modulation, options);
    switch (method) {
        OTFS_DETECTORS(OTFS_MAKE_DETECTOR)
    }
    throw std::invalid_argument("the detector must be one of DetectorMethod's values");
}

std::optional<DetectorMethod> method_of(LinkDetector detector)
{
#define OTFS_CONVERT_DETECTOR(name, ...)                                                           \
    case LinkDetector::name:                                                                       \
        return DetectorMethod::name;
    switch (detector) {
        OTFS_DETECTORS(OTFS_CONVERT_DETECTOR)
    case LinkDetector::automatic:
        return {};
    }
    throw std::invalid_argument("the detector must be one of LinkDetector's values");
}

} // namespace gr::otfs_window::kernel
