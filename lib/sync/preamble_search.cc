// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/preamble_search.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{
namespace
{

// Both thresholds only decide what gets a closer look, so their false alarms cost time and nothing
// else. Each is in standard deviations of a normal variable, for one of the 64 lag windows.
// Over all windows, that bounds the rates at 1.5e-2 for a probe and 5.5e-4 for a period scanned.
// In white noise they measure 4e-3 and 7e-5 on `vehicular`, and 6e-3 and 1.4e-4 on `wideband`.
constexpr float probe_sigmas = 3.5f, scan_sigmas = 4.3f;

} // namespace

PreambleSearch::PreambleSearch(const Preamble& preamble, const FrameFormat& frame,
                               double max_carrier_offset_hz, int antennas)
    : d_correlator(preamble, antennas), d_sync(preamble, frame, max_carrier_offset_hz, antennas),
      d_period(d_correlator.period()), d_preamble_len(preamble.sample_count()),
      d_frame_len(frame.frame_len()), d_bins(d_correlator.row_len()),
      d_latest(preamble.chirp_repeats - 1),
      d_probe_threshold(d_correlator.threshold(1, probe_sigmas)),
      d_scan_threshold(d_correlator.threshold(d_latest.size(), scan_sigmas))
{
}

int PreambleSearch::look_back_len() const { return 3 * d_preamble_len + 8 * d_period; }

void PreambleSearch::restart(int64_t first_sample)
{
    d_position = d_probe_from = d_probe_until = first_sample;
    d_detection.reset();
    std::fill(d_latest.begin(), d_latest.end(), LagProfile());
}

LagProfile PreambleSearch::chirp_profile(const RecentSamples& samples)
{
    d_correlator.whiten(samples, d_position, d_bins);
    return d_correlator.profile(d_correlator.correlate(d_bins, d_correlator.preamble().chirp));
}

void PreambleSearch::probe(const RecentSamples& samples)
{
    const int64_t stride = int64_t(d_latest.size()) * d_period;
    if (chirp_profile(samples).strongest_window().energy > d_probe_threshold) {
        d_probe_from = d_position + stride;
        d_position -= stride - d_period;
    } else {
        d_position += d_position + stride < d_probe_until ? stride : d_period;
    }
    std::fill(d_latest.begin(), d_latest.end(), LagProfile());
}

void PreambleSearch::scan(const RecentSamples& samples)
{
    d_latest[d_oldest] = chirp_profile(samples);
    d_oldest = (d_oldest + 1) % d_latest.size();
    d_position += d_period;

    LagProfile sum;
    for (const LagProfile& profile : d_latest)
        sum += profile;
    const LagProfile::Window window = sum.strongest_window();
    --d_peak_hold_left;
    if (window.energy > (d_detection ? d_detection->window.energy : d_scan_threshold)) {
        d_detection = {d_position - int64_t(d_latest.size()) * d_period, window};
        // The sum rises until its periods all lie in the chirp, but a fade can halt it for a while.
        // Waiting out the marker's length delays nothing, since the marker is needed next.
        d_peak_hold_left = d_correlator.preamble().marker_repeats;
    }
}

std::optional<Acquisition> PreambleSearch::next(const RecentSamples& samples, int64_t limit)
{
    for (;;) {
        if (d_detection && d_peak_hold_left == 0) {
            if (d_sync.needed_end(*d_detection) > limit)
                return {};
            const std::optional<Acquisition> found = d_sync.resolve(samples, *d_detection);
            d_detection.reset();
            if (found) {
                // A multiple of 8 keeps the samples aligned for the FFT, whatever the burst's time.
                restart((found->start + d_preamble_len + 7) & ~int64_t(7));
                d_probe_from = d_position + int64_t(d_latest.size()) * d_period;
                d_probe_until = d_position + d_frame_len - d_period;
                return found;
            }
        }
        if (d_position + d_period > limit)
            return {};
        if (!d_detection && d_position >= d_probe_from && d_position < d_probe_until)
            probe(samples);
        else
            scan(samples);
    }
}

} // namespace gr::otfs_window::kernel
