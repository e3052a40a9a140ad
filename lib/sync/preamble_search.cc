// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/preamble_search.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{

PreambleSearch::PreambleSearch(const LinkConfig& link)
    : d_correlator(link), d_sync(link), d_period(d_correlator.period()),
      d_preamble_len(link.preamble_len()), d_frame_len(link.frame().frame_len()), d_bins(d_period),
      d_latest(link.preamble_repeats() - 1), d_probe_threshold(d_correlator.threshold(1, 3.5f)),
      d_scan_threshold(d_correlator.threshold(d_latest.size(), 4.3f))
{
}

int PreambleSearch::look_back_len() const { return 3 * d_preamble_len + 8 * d_period; }

void PreambleSearch::restart(int64_t first_sample)
{
    d_position = d_probe_from = d_probe_until = first_sample;
    d_sighting.reset();
    std::fill(d_latest.begin(), d_latest.end(), LagProfile());
}

LagProfile PreambleSearch::chirp_profile(const RecentSamples& samples)
{
    d_correlator.whiten(samples.view(d_position, d_period), d_bins);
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
    --d_periods_to_improve;
    if (window.energy > (d_sighting ? d_sighting->window.energy : d_scan_threshold)) {
        d_sighting = {d_position - int64_t(d_latest.size()) * d_period, window};
        d_periods_to_improve = 2;
    }
}

std::optional<Acquisition> PreambleSearch::next(const RecentSamples& samples, int64_t limit)
{
    for (;;) {
        if (d_sighting && d_periods_to_improve == 0) {
            if (d_sync.needed_end(*d_sighting) > limit)
                return {};
            const std::optional<Acquisition> found = d_sync.resolve(samples, *d_sighting);
            d_sighting.reset();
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
        if (!d_sighting && d_position >= d_probe_from && d_position < d_probe_until)
            probe(samples);
        else
            scan(samples);
    }
}

} // namespace gr::otfs_window::kernel
