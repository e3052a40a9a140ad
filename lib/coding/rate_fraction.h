// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/types.h>

#include <array>

namespace gr::otfs_window::kernel
{

struct RateFraction {
    int numerator, denominator;
};

inline RateFraction fraction_of(CodeRate rate)
{
    constexpr std::array<RateFraction, 5> fractions{{{1, 1}, {1, 2}, {2, 3}, {3, 4}, {5, 6}}};
    static_assert(fractions.size() == EnumNames<CodeRate>::names.size());
    return fractions.at(std::size_t(rate));
}

} // namespace gr::otfs_window::kernel
