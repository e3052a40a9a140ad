// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/preamble_sync.h"

#include "support/require.h"
#include "support/rotation.h"
#include "waveform/subcarriers.h"

#include <algorithm>
#include <cmath>

namespace gr::otfs_window::kernel
{
namespace
{

// The thresholds are in standard deviations of a normal variable, for one lag window.
//
// Chirp and marker together decide. Noise passes 6.8 with probability 5e-12. The defaults try 64
// windows, 6 starts and 9 carriers, so noise gives at most 2e-8 false preambles for each detection.
constexpr float total_sigmas = 6.8f;
// A real chirp passes that by itself, so the marker must show too. Noise in its place passes 3 with
// probability 1.3e-3 for each start and carrier, and the header's check removes what is left.
constexpr float marker_sigmas = 3;
// A marker this strong (1e-19 for noise) ends the search over carriers.
constexpr float early_stop_sigmas = 9;

// The chirp's start is sought this many periods after its detection: the peak hold can end early.
constexpr int later_starts = 2;

// The carrier's fraction of a bin is measured with an error, which must not rule out the last bin.
constexpr double search_slack_bins = 0.25;

double search_range_bins(const FrameFormat& frame, double max_carrier_offset_hz, int period)
{
    const double doppler_hz = (frame.max_doppler_bins() + 0.5) * frame.doppler_bin_hz();
    return (max_carrier_offset_hz + doppler_hz) * period / frame.sample_rate_hz() +
           search_slack_bins;
}

} // namespace

// A fade, or a radio that starts slowly, can hide all but the chirp's last period. The detection
// then lies up to that many periods after the true start.
PreambleSync::PreambleSync(const Preamble& preamble, const FrameFormat& frame,
                           double max_carrier_offset_hz, int antennas)
    : d_correlator(preamble, antennas), d_period(preamble.period),
      d_repeats(preamble.chirp_repeats), d_marker_repeats(preamble.marker_repeats),
      d_earlier_starts(std::max(d_repeats - 1, 3)),
      d_start_count(d_earlier_starts + 1 + later_starts),
      d_span_periods(d_start_count - 1 + d_repeats + d_marker_repeats),
      d_search_range_bins(search_range_bins(frame, max_carrier_offset_hz, d_period)),
      d_marker_threshold(d_correlator.threshold(d_marker_repeats, marker_sigmas)),
      d_early_stop_threshold(d_correlator.threshold(d_marker_repeats, early_stop_sigmas)),
      d_total_threshold(d_correlator.threshold(d_repeats + d_marker_repeats, total_sigmas)),
      d_bins(d_span_periods * d_correlator.row_len()),
      d_previous(2 * antennas * d_correlator.group_len()), d_chirp_profiles(d_span_periods),
      d_marker_profiles(d_span_periods)
{
}

int PreambleSync::window_centre(LagProfile::Window window) const
{
    return (window.group + 1) * d_correlator.group_len();
}

int64_t PreambleSync::span_start(const ChirpDetection& detection) const
{
    return detection.first_sample + window_centre(detection.window) - d_earlier_starts * d_period;
}

int64_t PreambleSync::needed_end(const ChirpDetection& detection) const
{
    return span_start(detection) + d_span_periods * d_period;
}

Samples PreambleSync::bins_of(int period) { return row_of(d_bins, period, d_correlator.row_len()); }

void PreambleSync::whiten_periods(const RecentSamples& samples, int64_t first, int periods,
                                  const Rotation* rotation)
{
    for (int i = 0; i < periods; ++i)
        d_correlator.whiten(samples, first + i * d_period, bins_of(i), rotation, i * d_period);
}

// The carrier offset modulo one bin is the phase advance of the correlation peak from period to
// period, after P. H. Moose, "A technique for orthogonal frequency division multiplexing frequency
// offset correction", IEEE Trans. Commun. 42(10), 1994.
double PreambleSync::fraction_of_bin(int first_period, int periods, int shift_bins, int group)
{
    const int window_len = 2 * d_correlator.group_len(), first_lag = group * window_len / 2;
    gr_complex turn = 0;
    for (int i = 0; i < periods; ++i) {
        const ConstSamples lags = d_correlator.correlate(bins_of(first_period + i),
                                                         d_correlator.preamble().chirp, shift_bins);
        for (int k = 0; k < int(d_previous.size()); ++k) {
            const int antenna = k / window_len, lag = (first_lag + k % window_len) % d_period;
            const gr_complex value = lags[antenna * d_period + lag];
            if (i > 0)
                turn += value * std::conj(d_previous[k]);
            d_previous[k] = value;
        }
    }
    return std::arg(turn) / (2 * pi);
}

PreambleSync::Hypothesis PreambleSync::best_start(int shift_bins)
{
    const auto profile = [&](int period, ConstSamples reference) {
        return d_correlator.profile(d_correlator.correlate(bins_of(period), reference, shift_bins));
    };
    for (int i = 0; i < d_span_periods - d_marker_repeats; ++i)
        d_chirp_profiles[i] = profile(i, d_correlator.preamble().chirp);
    for (int i = d_repeats; i < d_span_periods; ++i)
        d_marker_profiles[i] = profile(i, d_correlator.preamble().marker);

    Hypothesis best;
    for (int first = 0; first < d_start_count; ++first) {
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

// A false detection just before a real preamble sees the start of its chirp, and may find a marker
// in the rest by chance. Accepting that would carry the search past the real one.
bool PreambleSync::chirp_goes_on(const Hypothesis& found)
{
    float energy = 0;
    for (int i = 0; i < d_marker_repeats; ++i) {
        const ConstSamples bins = bins_of(found.first_period + d_repeats + i);
        const ConstSamples lags =
            d_correlator.correlate(bins, d_correlator.preamble().chirp, found.shift_bins);
        energy += d_correlator.profile(lags).window_energy(found.window.group);
    }
    return energy > std::max(found.marker_energy, d_early_stop_threshold);
}

std::optional<Acquisition> PreambleSync::resolve(const RecentSamples& samples,
                                                 const ChirpDetection& detection)
{
    whiten_periods(samples, detection.first_sample, d_repeats - 1);
    const double fraction = fraction_of_bin(0, d_repeats - 1, 0, detection.window.group);

    const int64_t origin = span_start(detection);
    const Rotation rotation(-fraction / d_period);
    whiten_periods(samples, origin, d_span_periods, &rotation);
    Hypothesis best;
    for (int i = 0;
         i <= 2 * (d_search_range_bins + 1) && best.marker_energy < d_early_stop_threshold; ++i) {
        const int shift = i % 2 == 0 ? i / 2 : -(i + 1) / 2;
        if (std::abs(shift + fraction) > d_search_range_bins)
            continue;
        // The chirp correlates equally at every shift, so the marker alone chooses among them.
        const Hypothesis candidate = best_start(shift);
        if (candidate.marker_energy > best.marker_energy)
            best = candidate;
    }
    if (!(best.window.energy > d_total_threshold && best.marker_energy > d_marker_threshold) ||
        chirp_goes_on(best))
        return {};

    const double rest =
        fraction_of_bin(best.first_period, d_repeats, best.shift_bins, best.window.group);
    const int lag = (window_centre(best.window) + d_period / 2) % d_period - d_period / 2;
    return Acquisition{origin + best.first_period * d_period + lag,
                       (best.shift_bins + fraction + rest) / d_period};
}

} // namespace gr::otfs_window::kernel
