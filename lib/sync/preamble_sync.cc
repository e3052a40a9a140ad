// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/preamble_sync.h"

#include "sync/rotation.h"
#include "support/require.h"
#include "waveform/subcarriers.h"

#include <cmath>

namespace gr::otfs_window::kernel
{
namespace
{

// A fade can hide some periods of the chirp, so its start is sought around the sighting.
constexpr int periods_before_sighting = 3, start_candidates = 6;

} // namespace

PreambleSync::PreambleSync(const LinkConfig& link)
    : d_correlator(link), d_period(d_correlator.period()), d_repeats(link.preamble_repeats()),
      d_marker_repeats(marker_repeats_for(d_repeats)),
      d_span_periods(start_candidates - 1 + d_repeats + d_marker_repeats),
      d_reach_bins((link.max_carrier_offset_hz() +
                    (link.frame().max_doppler_bins() + 0.5) * link.frame().doppler_bin_hz()) *
                       d_period / link.sample_rate_hz() +
                   0.25),
      d_marker_threshold(d_correlator.threshold(d_marker_repeats, 3)),
      d_certain_threshold(d_correlator.threshold(d_marker_repeats, 9)),
      d_total_threshold(d_correlator.threshold(d_repeats + d_marker_repeats, 6.8f)),
      d_rotated(d_span_periods * d_period), d_bins(d_rotated.size()),
      d_previous(2 * d_correlator.group_len()), d_chirp_profiles(d_span_periods),
      d_marker_profiles(d_span_periods)
{
}

int PreambleSync::window_centre(LagProfile::Window window) const
{
    return (window.group + 1) * d_correlator.group_len();
}

int64_t PreambleSync::span_start(const ChirpSighting& sighting) const
{
    return sighting.first_sample + window_centre(sighting.window) -
           periods_before_sighting * d_period;
}

int64_t PreambleSync::needed_end(const ChirpSighting& sighting) const
{
    return span_start(sighting) + d_span_periods * d_period;
}

void PreambleSync::whiten_periods(ConstSamples samples)
{
    for (std::size_t i = 0; i < samples.size() / d_period; ++i)
        d_correlator.whiten(row_of(samples, i, d_period), row_of(d_bins, i, d_period));
}

// The carrier offset modulo one bin is the turn of the correlation peak from period to period.
double PreambleSync::fraction_of_bin(int first_period, int periods, int shift_bins, int group)
{
    gr_complex turn = 0;
    for (int i = 0; i < periods; ++i) {
        const ConstSamples lags = d_correlator.correlate(row_of(d_bins, first_period + i, d_period),
                                                         d_correlator.preamble().chirp, shift_bins);
        for (std::size_t lag = 0; lag < d_previous.size(); ++lag) {
            const gr_complex value = lags[(group * d_correlator.group_len() + lag) % d_period];
            if (i > 0)
                turn += value * std::conj(d_previous[lag]);
            d_previous[lag] = value;
        }
    }
    return std::arg(turn) / (2 * pi);
}

PreambleSync::Hypothesis PreambleSync::best_start(int shift_bins)
{
    const auto profile = [&](int period, ConstSamples reference) {
        return d_correlator.profile(
            d_correlator.correlate(row_of(d_bins, period, d_period), reference, shift_bins));
    };
    for (int i = 0; i < d_span_periods - d_marker_repeats; ++i)
        d_chirp_profiles[i] = profile(i, d_correlator.preamble().chirp);
    for (int i = d_repeats; i < d_span_periods; ++i)
        d_marker_profiles[i] = profile(i, d_correlator.preamble().marker);

    Hypothesis best;
    for (int first = 0; first < start_candidates; ++first) {
        LagProfile marker;
        for (int i = 0; i < d_marker_repeats; ++i)
            marker += d_marker_profiles[first + d_repeats + i];
        LagProfile total = marker;
        for (int i = 0; i < d_repeats; ++i)
            total += d_chirp_profiles[first + i];
        const LagProfile::Window window = total.strongest_window();
        if (window.energy > best.window.energy)
            best = {first, shift_bins, window, marker.window_energy(window.group)};
    }
    return best;
}

std::optional<Acquisition> PreambleSync::resolve(const RecentSamples& samples,
                                                 const ChirpSighting& sighting)
{
    whiten_periods(samples.view(sighting.first_sample, (d_repeats - 1) * d_period));
    const double fraction = fraction_of_bin(0, d_repeats - 1, 0, sighting.window.group);

    const int64_t origin = span_start(sighting);
    Rotation(-fraction / d_period).apply(samples.view(origin, d_rotated.size()), d_rotated);
    whiten_periods(d_rotated);
    Hypothesis best;
    for (int i = 0; i <= 2 * (d_reach_bins + 1) && best.marker_energy < d_certain_threshold; ++i) {
        const int shift = i % 2 == 0 ? i / 2 : -(i + 1) / 2;
        if (std::abs(shift + fraction) > d_reach_bins)
            continue;
        // The chirp fits every shift, but for how its echoes fall into windows: it gets no vote.
        const Hypothesis candidate = best_start(shift);
        if (candidate.marker_energy > best.marker_energy)
            best = candidate;
    }
    if (!(best.window.energy > d_total_threshold && best.marker_energy > d_marker_threshold))
        return {};

    const double rest =
        fraction_of_bin(best.first_period, d_repeats, best.shift_bins, best.window.group);
    const int lag = (window_centre(best.window) + d_period / 2) % d_period - d_period / 2;
    return Acquisition{origin + best.first_period * d_period + lag,
                       (best.shift_bins + fraction + rest) / d_period};
}

} // namespace gr::otfs_window::kernel
