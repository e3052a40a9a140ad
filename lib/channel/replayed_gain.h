// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/channel_state.h>
#include <gnuradio/otfs_window/kernel/impulse_response.h>

#include "channel/interpolator.h"

namespace gr::otfs_window::kernel
{

/*! The taps that have any power: each one's column in h, and its RMS gain, delay and Doppler. */
struct ReplayedPaths {
    ReplayedPaths(const ImpulseResponse& response, double sample_rate_hz,
                  double bulk_delay_samples);

    std::vector<std::size_t> columns;
    std::vector<Path> paths;
};

/*!
 * One tap of an ImpulseResponse between its snapshots, by band-limited interpolation. It repeats
 * after as many snapshot periods as it has snapshots, and neither end is blurred by the other.
 */
class ReplayedGain
{
public:
    ReplayedGain(ImpulseResponse response, std::size_t column, double sample_rate_hz,
                 int knot_spacing);

    /*! Sample 0 is this many snapshots into the response. */
    void start_at(double snapshot) { d_start = snapshot; }
    /*! The gain at sample index · knot_spacing. */
    gr_complex knot(uint64_t index) const;

private:
    /*! What the interpolator sees past an end, nearest first. */
    using Extension = std::array<gr_complex, interpolator_len / 2>;

    gr_complex stored(int64_t snapshot) const
    {
        return d_response.gains()[snapshot * d_response.tap_count() + d_column];
    }
    Extension extension(int64_t end, int inwards) const;

    ImpulseResponse d_response;
    std::size_t d_column;
    int64_t d_count;
    double d_snapshots_per_knot, d_start = 0;
    Extension d_before, d_after;
};

} // namespace gr::otfs_window::kernel
