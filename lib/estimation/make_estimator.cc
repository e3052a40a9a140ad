// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/make_estimator.h"

#include <gnuradio/otfs_window/kernel/subspace_estimator.h>
#include <gnuradio/otfs_window/kernel/threshold_estimator.h>

namespace gr::otfs_window::kernel
{

std::unique_ptr<Estimator> make_threshold_estimator(const FrameFormat& frame,
                                                    const EstimatorOptions& options)
{
    return std::make_unique<ThresholdEstimator>(frame, options.threshold);
}

std::unique_ptr<Estimator> make_subspace_estimator(const FrameFormat& frame,
                                                   const EstimatorOptions&)
{
    return std::make_unique<SubspaceEstimator>(frame);
}

std::unique_ptr<Estimator> make_estimator(ChannelEstimatorMethod method, const FrameFormat& frame,
                                          const EstimatorOptions& options)
{
#define OTFS_MAKE_ESTIMATOR(name, ...)                                                             \
    case ChannelEstimatorMethod::name:                                                             \
        return make_##name##_estimator(frame, options);
    switch (method) {
        OTFS_ESTIMATORS(OTFS_MAKE_ESTIMATOR)
    }
    throw std::invalid_argument("the estimator must be one of ChannelEstimatorMethod's values");
}

ChannelEstimatorMethod method_of(LinkEstimator estimator)
{
    return ChannelEstimatorMethod(internal::swap_first_two(int(estimator)));
}

} // namespace gr::otfs_window::kernel
