// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/detector.h>

#include "support/require.h"

/*! \file The detectors that work on the channel's taps. make_detector() is their public face. */
namespace gr::otfs_window::kernel
{

std::unique_ptr<Detector> make_spa_detector(const FrameFormat& frame, Modulation modulation,
                                            const DetectorOptions& options);
std::unique_ptr<Detector> make_mp_detector(const FrameFormat& frame, Modulation modulation,
                                           const DetectorOptions& options);
std::unique_ptr<Detector> make_mrc_detector(const FrameFormat& frame, Modulation modulation,
                                            const DetectorOptions& options);

/*! The checked iteration options, with a method's defaults in place of zeros. */
struct Schedule {
    Schedule(const DetectorOptions& options, int default_passes, float default_damping)
        : most_passes(options.iterations != 0 ? options.iterations : default_passes),
          damping(options.damping != 0 ? options.damping : default_damping)
    {
        require_range("iterations", most_passes, 1, 1000);
        require_range("damping", damping, 0, 1);
    }

    int most_passes;
    float damping;
};

} // namespace gr::otfs_window::kernel
