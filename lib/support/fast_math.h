// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>

/*! \file Branch-free exp and log, good to about 1e-6, which vectorise where libm's do not. */
namespace gr::otfs_window::kernel
{

template <class To, class From>
inline To same_bits(From value)
{
    To result;
    std::memcpy(&result, &value, sizeof(To));
    return result;
}

/*! By value, unlike std::max: its reference to a temporary keeps a loop from vectorising. */
inline float larger(float a, float b) { return a > b ? a : b; }
inline float smaller(float a, float b) { return a < b ? a : b; }

/*! For a value that is not negative; NaN gives the limit. Integers need no compare and blend. */
inline float at_most(float value, float limit)
{
    return same_bits<float>(std::min(same_bits<uint32_t>(value), same_bits<uint32_t>(limit)));
}

/*! The argument is clamped to ±80; NaN counts as −80. */
inline float fast_exp(float x)
{
    x = smaller(larger(x, -80), 80);
    const int biased = int(x * 1.44269504f + 127.5f); // NOLINT(bugprone-incorrect-roundings): > 0
    const float r = x - float(biased - 127) * 0.693147181f;
    const float series =
        1 +
        r * (1 + r * (0.5f + r * (1 / 6.f + r * (1 / 24.f + r * (1 / 120.f + r * (1 / 720.f))))));
    return series * same_bits<float>(biased << 23);
}

/*! exp(−x) for x ≥ 0, to within 1e-5. It stops at 2⁻³⁰, so that no product is subnormal. */
inline float small_exp(float x)
{
    const float power = at_most(x * 1.44269504f, 30);
    const int whole = int(power);
    const float r = power - float(whole);
    const float series =
        0.99999813f + r * (-0.69305105f + r * (0.23944018f + r * (-0.05322755f + r * 0.00684206f)));
    return same_bits<float>(same_bits<int32_t>(series) - (whole << 23));
}

/*! For positive, normal x. */
inline float fast_log(float x)
{
    constexpr int32_t root_half_bits = 0x3f3504f3;
    const int32_t exponent = (same_bits<int32_t>(x) - root_half_bits) >> 23;
    const float mantissa = same_bits<float>(same_bits<int32_t>(x) - exponent * (1 << 23));
    const float s = (mantissa - 1) / (mantissa + 1), s2 = s * s;
    return float(exponent) * 0.693147181f +
           s * (2 + s2 * (2 / 3.f + s2 * (2 / 5.f + s2 * (2 / 7.f))));
}

} // namespace gr::otfs_window::kernel
