// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/ep_detector.h>

#include "detection/sparse_detectors.h"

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
    case DetectorMethod::spa:
        return make_spa_detector(frame, modulation, options);
    case DetectorMethod::mp:
        return make_mp_detector(frame, modulation, options);
    case DetectorMethod::mrc:
        return make_mrc_detector(frame, modulation, options);
    }
    throw std::invalid_argument("the detector must be one of DetectorMethod's values");
}

} // namespace gr::otfs_window::kernel
