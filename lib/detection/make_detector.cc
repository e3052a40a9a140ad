// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/ep_detector.h>

namespace gr::otfs_window::kernel
{

std::unique_ptr<Detector> make_detector(DetectorMethod method, const FrameFormat& frame,
                                        Modulation modulation, const DetectorOptions& options)
{
    switch (method) {
    case DetectorMethod::mmse:
        return std::make_unique<MmseDetector>(frame, modulation, options);
    case DetectorMethod::ep:
        return std::make_unique<EpDetector>(frame, modulation, options);
    default:
        throw std::invalid_argument("there is no '" + name_of(method) + "' detector");
    }
}

} // namespace gr::otfs_window::kernel
