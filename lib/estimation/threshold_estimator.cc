// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/threshold_estimator.h>

#include "estimation/guard_noise.h"
#include "support/require.h"
#include "support/vector_math.h"

#include <cmath>

namespace gr::otfs_window::kernel
{

ThresholdEstimator::ThresholdEstimator(const FrameFormat& frame, float threshold)
    : Estimator(frame), d_threshold(threshold), d_reach_bins(pilot_reach_bins(frame)),
      d_tx_window(frame), d_rx_window(frame), d_symplectic(frame), d_projector(frame),
      d_grid(frame.cell_count()), d_effective(frame.cell_count()), d_powers(frame.guard_columns())
{
    require_range("threshold", threshold, 0, 1000);
    require(frame.pilot() == Pilot::impulse,
            "the threshold estimator reads the channel off an impulse: use pilot 'impulse', or "
            "the subspace estimator for a spread pilot or a lattice");
    d_paths.reserve(std::size_t(2 * d_reach_bins + 1) * (frame.max_delay_bins() + 1));
}

void ThresholdEstimator::set_windows(const Window& tx, const Window& rx)
{
    tx.require_fits(d_frame);
    rx.require_fits(d_frame);
    d_tx_window = tx;
    d_rx_window = rx;
}

void ThresholdEstimator::estimate(ConstSamples tf, ChannelState& channel)
{
    require_matching(tf, channel);
    const int rows = d_frame.doppler_bins(), columns = d_frame.delay_bins();
    d_symplectic.sfft(tf, d_grid);
    const float noise_variance =
        d_noise_variance ? *d_noise_variance : guard_noise_power(d_frame, d_grid, d_powers);
    const float least_power = d_threshold * d_threshold * noise_variance;
    const float pilot = std::pow(10, d_frame.pilot_db() / 20);
    const double bin_samples = d_frame.samples_per_delay_bin();
    const double pilot_sample = d_frame.symbol_start(0) + d_frame.pilot_column() * bin_samples;

    std::fill(d_effective.begin(), d_effective.end(), 0);
    d_paths.clear();
    for (int l = 0; l <= d_frame.max_delay_bins(); ++l) {
        for (int k = -d_reach_bins; k <= d_reach_bins; ++k) {
            const gr_complex cell =
                d_grid[(d_frame.pilot_row() + k) * columns + d_frame.pilot_column() + l];
            if (!(std::norm(cell) >= least_power))
                continue;
            d_effective[(k + rows) % rows * columns + l] = cell / pilot;
            if (d_frame.pulse() == Pulse::ideal)
                continue;
            // The cell holds the path's phase at the moment the pilot left.
            const double doppler_hz = k * d_frame.doppler_bin_hz();
            const double phase = 2 * pi * doppler_hz * pilot_sample / d_frame.sample_rate_hz();
            d_paths.push_back({std::complex<double>(cell / pilot) * std::polar(1.0, -phase),
                               l * bin_samples, doppler_hz});
        }
    }

    channel.clear();
    if (d_frame.pulse() == Pulse::ideal) {
        d_symplectic.isfft(d_effective, channel.term(0));
        scale(channel.term(0), std::sqrt(float(d_effective.size())), channel.term(0));
    } else {
        d_projector.add_paths(d_paths, 0, channel);
    }
    for (int p = 0; p < d_frame.channel_terms(); ++p) {
        d_tx_window.undo(channel.term(p), channel.term(p));
        d_rx_window.undo(channel.term(p), channel.term(p));
    }
    channel.noise_variance = noise_variance;
}

} // namespace gr::otfs_window::kernel
