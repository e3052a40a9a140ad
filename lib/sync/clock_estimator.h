// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>

#include "support/require.h"

namespace gr::otfs_window::kernel
{

constexpr double largest_clock_offset = 250e-6;

/*!
 * The clock offset, from how far each frame slips beyond the last one's end.
 *
 * A slip is known well modulo one delay bin, but jumps by whole bins when paths fade. So the slips'
 * circular mean gives the fraction of a bin, and their plain mean the whole bins. Each counts by
 * its variance, against a prior of zero.
 */
class ClockEstimator
{
public:
    explicit ClockEstimator(double frame_bins) : d_frame_bins(frame_bins) {}

    void add(double slip_bins)
    {
        // A crystal drifts over seconds. This is 0.3 to 1.2 s of the presets' frames.
        constexpr double memory = 1 - 1.0 / 256;
        d_count = memory * d_count + 1;
        d_sum = memory * d_sum + slip_bins;
        d_squares = memory * d_squares + slip_bins * slip_bins;
        d_phasors = memory * d_phasors + std::polar(1.0, 2 * pi * slip_bins);
    }

    /*! As a fraction. Positive if the receiver samples too fast. */
    double offset() const
    {
        if (d_count == 0)
            return 0;
        // Two free-running crystals of ±25 ppm each.
        constexpr double prior_offset = 50e-6;
        const double prior_variance = std::pow(prior_offset * d_frame_bins, 2);

        // The added 1 and 0.1 keep the first few slips from seeming exact.
        const double mean = d_sum / d_count;
        const double mean_variance = (d_squares - d_sum * mean + 1) / (d_count * d_count);
        const double coarse_variance = 1 / (1 / prior_variance + 1 / mean_variance);
        const double coarse = mean * coarse_variance / mean_variance;

        const double coherence = std::norm(d_phasors / (d_count + 0.1)) + 1e-12;
        const double fine_variance = (1 / coherence - 1) / (2 * d_count * 4 * pi * pi);
        const double correction = std::remainder(std::arg(d_phasors) / (2 * pi) - coarse, 1);
        const double slip =
            coarse + correction * coarse_variance / (coarse_variance + fine_variance);
        return std::clamp(slip / d_frame_bins, -largest_clock_offset, largest_clock_offset);
    }

private:
    double d_frame_bins, d_count = 0, d_sum = 0, d_squares = 0;
    std::complex<double> d_phasors = 0;
};

} // namespace gr::otfs_window::kernel
