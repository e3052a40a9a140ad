// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/types.h>

/*!
 * \file
 * The tables of detectors and estimators. They give the enumerations below, the factories, the
 * names in Python, link files and flags, and GRC's lists. Add a row at the end of its table.
 */

// clang-format off
/*! A name, what it does, and the DetectorOptions that it reads. make_NAME_detector() makes it. */
#define OTFS_DETECTORS(ROW)                                                                        \
    ROW(mmse, "one linear step", "one_tap")                                                        \
    ROW(ep, "expectation propagation", "iterations damping one_tap")                               \
    ROW(spa, "sum-product", "iterations damping taps")                                             \
    ROW(mp, "message passing", "iterations damping taps")                                          \
    ROW(mrc, "maximal-ratio combining", "iterations damping")                                      \
    /* end of the detectors */

/*! A name and what it does. make_NAME_estimator() makes it. */
#define OTFS_ESTIMATORS(ROW)                                                                       \
    ROW(threshold, "the paper's, for an impulse pilot")                                            \
    ROW(subspace, "LMMSE on Slepian bases")                                                        \
    /* end of the estimators */
// clang-format on

#define OTFS_ENUMERATOR(name, ...) name,
#define OTFS_SPELLING(name, ...) #name,

namespace gr::otfs_window
{

enum class DetectorMethod { OTFS_DETECTORS(OTFS_ENUMERATOR) };
template <>
struct EnumNames<DetectorMethod> {
    static constexpr auto what = "detector";
    static constexpr std::array names{OTFS_DETECTORS(OTFS_SPELLING)};
};

/*! `automatic` starts with the cheapest detector and works harder only on frames that fail. */
enum class LinkDetector { automatic, OTFS_DETECTORS(OTFS_ENUMERATOR) };
template <>
struct EnumNames<LinkDetector> {
    static constexpr auto what = "detector";
    static constexpr std::array names{"auto", OTFS_DETECTORS(OTFS_SPELLING)};
};

enum class ChannelEstimatorMethod { OTFS_ESTIMATORS(OTFS_ENUMERATOR) };
template <>
struct EnumNames<ChannelEstimatorMethod> {
    static constexpr auto what = "method";
    static constexpr std::array names{OTFS_ESTIMATORS(OTFS_SPELLING)};
};

namespace internal
{

/*! LinkEstimator numbers the first two estimators the other way round, so that 0 is its default. */
constexpr int swap_first_two(int index) { return index < 2 ? 1 - index : index; }

constexpr auto link_estimator_names()
{
    auto names = EnumNames<ChannelEstimatorMethod>::names;
    for (int i = 0; i < int(names.size()); ++i)
        names[swap_first_two(i)] = EnumNames<ChannelEstimatorMethod>::names[i];
    return names;
}

} // namespace internal

#define OTFS_LINK_ESTIMATOR(name, ...)                                                             \
    name = internal::swap_first_two(int(ChannelEstimatorMethod::name)),
enum class LinkEstimator { OTFS_ESTIMATORS(OTFS_LINK_ESTIMATOR) };
#undef OTFS_LINK_ESTIMATOR
template <>
struct EnumNames<LinkEstimator> {
    static constexpr auto what = "estimator";
    static constexpr auto names = internal::link_estimator_names();
};

} // namespace gr::otfs_window
