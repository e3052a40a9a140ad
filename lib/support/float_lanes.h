// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/simd.h"

/*!
 * \file
 * Explicit vectors, for sums that stay in registers over an outer loop. Written as plain loops, GCC
 * fuses the outer loop's rounds and then gives up on vectorising them.
 */
namespace gr::otfs_window::kernel
{

template <int lane_count>
struct FloatLanes {
    static constexpr int count = lane_count;
    // NOLINTBEGIN(modernize-use-using): GCC drops a dependent attribute from an alias
    typedef float Vector __attribute__((vector_size(4 * count)));
    typedef float Unaligned __attribute__((vector_size(4 * count), aligned(4), may_alias));
    // NOLINTEND(modernize-use-using)

    static void load(Vector& lanes, const float* values)
    {
        lanes = *reinterpret_cast<const Unaligned*>(values);
    }
    static void store(const Vector& lanes, float* values)
    {
        *reinterpret_cast<Unaligned*>(values) = lanes;
    }
};

constexpr int largest_lane_count = 8;

/*! As vectorized(), for a generic lambda that takes the FloatLanes of the current SIMD level. */
template <class Body>
void with_float_lanes(Body body)
{
    if (simd_level() == SimdLevel::plain)
        body(FloatLanes<4>{});
    else
        vectorized([&body] { body(FloatLanes<largest_lane_count>{}); });
}

} // namespace gr::otfs_window::kernel
