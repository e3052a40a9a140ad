// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/types.h>

#include "support/require.h"

#include <cmath>

namespace gr::otfs_window::kernel
{

/*!
 * The Kaiser-Bessel-derived window of an even length: w[t]² + w[t + length / 2]² = 1, so blocks
 * that overlap by half add up to unit power. A larger `alpha` lowers the far sidelobes.
 */
inline Buffer<float> overlap_window(int length, double alpha)
{
    const int half = length / 2;
    std::vector<double> sums(half + 1);
    double total = 0;
    for (int t = 0; t <= half; ++t) {
        const double x = 2.0 * t / half - 1;
        sums[t] = total += std::cyl_bessel_i(0, pi * alpha * std::sqrt(1 - x * x));
    }
    Buffer<float> window(length);
    for (int t = 0; t < half; ++t)
        window[t] = window[length - 1 - t] = float(std::sqrt(sums[t] / total));
    return window;
}

} // namespace gr::otfs_window::kernel
