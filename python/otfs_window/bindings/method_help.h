// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/methods.h>

/*! \file The bullets of a docstring that follow from the tables of detectors and estimators. */

namespace gr::otfs_window::bindings
{

inline std::string detector_method_help()
{
#define OTFS_DETECTOR_HELP(name, description, ...) "  - '" #name "' is " description ".\n"
    const std::string methods = OTFS_DETECTORS(OTFS_DETECTOR_HELP);
#undef OTFS_DETECTOR_HELP
    return "- `method`: The detector, by name.\n" + methods +
           R"(- `iterations`: The most passes of an iterative detector. Here and below, 0 takes the method's own
  default, and a method ignores an option that it has no use for.
- `damping`: The weight of each new message, above 0 and up to 1.
- `taps`: How many of the strongest delay-Doppler taps a sparse detector keeps. The rest count as
  noise.
- `one_tap`: Whether to count the inter-carrier interference as noise, which is much cheaper.
)";
}

inline std::string estimator_method_help()
{
#define OTFS_ESTIMATOR_HELP(name, description) "  - '" #name "' is " description ".\n"
    return "- `method`: The estimator, by name.\n" OTFS_ESTIMATORS(OTFS_ESTIMATOR_HELP);
#undef OTFS_ESTIMATOR_HELP
}

} // namespace gr::otfs_window::bindings
