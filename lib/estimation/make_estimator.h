// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/estimator.h>
#include <gnuradio/otfs_window/kernel/methods.h>

#include <memory>

namespace gr::otfs_window::kernel
{

/*! A method ignores the fields that are not its own. */
struct EstimatorOptions {
    float threshold = 3; //!< see ThresholdEstimator
};

/*! One for each row of OTFS_ESTIMATORS. */
#define OTFS_DECLARE_ESTIMATOR_FACTORY(name, ...)                                                  \
    std::unique_ptr<Estimator> make_##name##_estimator(const FrameFormat& frame,                   \
                                                       const EstimatorOptions& options);
OTFS_ESTIMATORS(OTFS_DECLARE_ESTIMATOR_FACTORY)

/*! \throws std::invalid_argument, with the reason, if the method does not suit the frame. */
std::unique_ptr<Estimator> make_estimator(ChannelEstimatorMethod method, const FrameFormat& frame,
                                          const EstimatorOptions& options = {});

ChannelEstimatorMethod method_of(LinkEstimator estimator);

} // namespace gr::otfs_window::kernel
