// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/channel_model.h>

#include "support/require.h"

#include <cmath>

namespace gr::otfs_window
{
namespace
{

void validate_stretch(const ChannelModel& model, const Stretch& stretch)
{
    require(!model.train && !model.random_paths,
            "only taps or an impulse response can be stretched; fix random paths first with "
            "channels.drawn_paths");
    require(!model.impulse_response || model.taps.empty(),
            "taps and an impulse response cannot be stretched together");
    require(
        !model.impulse_response || !stretch.period_s,
        "period_s has no effect on an impulse response, whose paths move as they were measured");
    require_range("carrier_hz", stretch.carrier_hz, 1, 1e13);
    require_range("period_s", stretch.period_s.value_or(1), 1e-9, 1e6);
    const double largest_hz = Stretch::largest_share * stretch.carrier_hz;
    require_range("common_doppler_hz", stretch.common_doppler_hz, -largest_hz, largest_hz,
                  "a tenth of the carrier");
    for (const Tap& tap : model.taps)
        require_range("a stretched path's Doppler in Hz, with the common part",
                      std::abs(tap.doppler_hz) + std::abs(stretch.common_doppler_hz), 0, largest_hz,
                      "a tenth of the carrier");
}

} // namespace

void ChannelModel::validate() const
{
    constexpr double largest_doppler_hz = 1e9;
    require(
        !taps.empty() || random_paths || train || impulse_response,
        "a channel model needs at least one tap, random paths or a train, or a response to replay");
    require_range("the number of taps", taps.size(), 0, largest_tap_count);
    for (const Tap& tap : taps) {
        require_range("the magnitude of a tap's gain", std::abs(tap.gain), 0, 1e6);
        require_range("delay_samples", tap.delay_samples, 0, largest_delay_samples);
        require_range("delay_s", tap.delay_s, 0, 10);
        require_range("doppler_hz", tap.doppler_hz, tap.fading ? 0 : -largest_doppler_hz,
                      largest_doppler_hz);
    }
    require_range("bulk_delay_samples", bulk_delay_samples.value_or(0), 0, largest_delay_samples);
    if (random_paths) {
        require_range("the count of random paths", random_paths->count, 1, largest_tap_count);
        require_range("max_delay_bins", random_paths->max_delay_bins.value_or(0), 0,
                      largest_delay_samples);
        require_range("max_doppler_bins", random_paths->max_doppler_bins.value_or(0), 0,
                      FrameFormat::largest_doppler_bins);
        require_range("power_decay", random_paths->power_decay, 0, 100);
    }
    if (train) {
        require_range("site_spacing_m", train->site_spacing_m, 1, 1e6);
        require_range("track_distance_m", train->track_distance_m, 0.01, 1e6);
        require_range("speed_kmh", train->speed_kmh, 0.1, 1e5);
        require_range("max_doppler_hz", train->max_doppler_hz, 0, largest_doppler_hz);
        require_range("start_s", train->start_s.value_or(0), 0, 1e6);
    }
    require(impulse_response || !replay_start_s, "replay_start_s needs an impulse response");
    if (impulse_response)
        require_range("the replay's start in seconds", replay_start_s.value_or(0), 0,
                      impulse_response->snapshot_count() / impulse_response->snapshot_rate_hz(),
                      "its length");
    if (stretch)
        validate_stretch(*this, *stretch);
    if (satellite)
        satellite->validate();
}

double ChannelModel::power_gain() const
{
    double total = int(random_paths.has_value()) + int(train.has_value());
    for (std::size_t i = 0; i < taps.size(); ++i) {
        total += std::norm(taps[i].gain);
        // Steady rays that differ in nothing but gain are one ray.
        for (std::size_t j = 0; j < i; ++j) {
            const Tap &a = taps[i], &b = taps[j];
            if (!a.fading && !b.fading && a.delay_samples == b.delay_samples &&
                a.delay_s == b.delay_s && a.doppler_hz == b.doppler_hz)
                total += 2 * std::real(a.gain * std::conj(b.gain));
        }
    }
    if (impulse_response) {
        for (const double power : impulse_response->tap_powers())
            total += power;
    }
    return total;
}

float noise_variance_for(double snr_db, double signal_power)
{
    require_range("signal_power", signal_power, 0, 1e18);
    if (std::isinf(snr_db) && snr_db > 0)
        return 0;
    require_range("snr_db", snr_db, -100, 300, "or infinity, for no noise");
    return float(signal_power * std::pow(10.0, -snr_db / 10));
}

} // namespace gr::otfs_window
