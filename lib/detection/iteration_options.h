// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/detector.h>

#include "support/require.h"

namespace gr::otfs_window::kernel
{

/*! The checked iteration options, with a method's defaults in place of zeros. */
struct IterationOptions {
    IterationOptions(const DetectorOptions& options, int default_passes, float default_damping)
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
