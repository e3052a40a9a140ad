// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/simd.h"

#include <cstring>

/*! \file Vectors of signed bytes, in the compiler's portable notation. */
namespace gr::otfs_window::ldpc
{

constexpr int widest_lanes = 64;

constexpr int whole_vectors(int bytes)
{
    return (bytes + widest_lanes - 1) / widest_lanes * widest_lanes;
}

using Lanes16 = int8_t __attribute__((vector_size(16)));
using Lanes32 = int8_t __attribute__((vector_size(32)));
using Lanes64 = int8_t __attribute__((vector_size(64)));

/*!
 * Like kernel::vectorized(), but passes the body a zero vector of the width that best covers
 * `count` bytes.
 */
template <class Body>
auto with_byte_lanes([[maybe_unused]] int count, Body body)
{
#if defined(__x86_64__)
    // A step on 64 lanes takes about as long as one and a half on 32.
    if (kernel::uses_avx512() && 3 * ((count + 63) / 64) <= 2 * ((count + 31) / 32))
        return kernel::run_avx512([body] { return body(Lanes64{}); });
    if (kernel::simd_level() != SimdLevel::plain)
        return kernel::run_avx2([body] { return body(Lanes32{}); });
#endif
    return body(Lanes16{});
}

// Always inlined, even without optimisation: a call would pass vectors between functions that
// are compiled for different registers.
#define OTFS_LANE_FUNCTION __attribute__((always_inline)) inline

template <class Lanes>
OTFS_LANE_FUNCTION Lanes load(const int8_t* bytes)
{
    Lanes lanes;
    std::memcpy(&lanes, bytes, sizeof lanes);
    return lanes;
}

template <class Lanes>
OTFS_LANE_FUNCTION void store(int8_t* bytes, const Lanes& lanes)
{
    std::memcpy(bytes, &lanes, sizeof lanes);
}

template <class Lanes>
OTFS_LANE_FUNCTION Lanes lesser(const Lanes& left, const Lanes& right)
{
    const Lanes a = left, b = right;
    return a < b ? a : b;
}

template <class Lanes>
OTFS_LANE_FUNCTION Lanes greater(const Lanes& left, const Lanes& right)
{
    const Lanes a = left, b = right;
    return a > b ? a : b;
}

/*! Leaves the lesser of the two in `low`, and the greater in `high`. */
template <class Lanes>
OTFS_LANE_FUNCTION void sort_pair(Lanes& low, Lanes& high)
{
    const Lanes least = lesser(low, high);
    // On 64 lanes one port compares, but two do logic, and on three inputs at once.
    high = sizeof(Lanes) == 64 ? low ^ high ^ least : greater(low, high);
    low = least;
}

template <class Lanes>
OTFS_LANE_FUNCTION Lanes magnitude(const Lanes& lanes)
{
    const Lanes a = lanes;
    return a < 0 ? -a : a;
}

} // namespace gr::otfs_window::ldpc
