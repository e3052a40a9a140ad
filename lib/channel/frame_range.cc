// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/frame_range.h"

#include "channel/frame_delays.h"
#include "channel/multipath.h"
#include "support/require.h"

#include <algorithm>
#include <cmath>

namespace gr::otfs_window::kernel
{
namespace
{

// −40 dB of the channel's power: below the noise at any SNR that a mode needs.
constexpr double negligible_power_share = 1e-4;
// Lets a path lie on the very edge of the range.
constexpr double edge_rounding_bins = 1e-6;

struct Extent {
    void include(double from, double to)
    {
        lowest = std::min(lowest, from);
        highest = std::max(highest, to);
    }
    double width() const { return std::max(highest - lowest, 0.0); }
    double farthest() const { return std::max({highest, -lowest, 0.0}); }

    double lowest = INFINITY, highest = -INFINITY;
};

std::vector<Tap> significant_taps(const ChannelModel& model)
{
    const double least_power = negligible_power_share * model.power_gain();
    std::vector<Tap> taps;
    std::copy_if(model.taps.begin(), model.taps.end(), std::back_inserter(taps),
                 [=](const Tap& tap) { return std::norm(tap.gain) > least_power; });
    return taps;
}

int bins_to_cover(double bins)
{
    return int(std::clamp(std::ceil(bins - edge_rounding_bins), 0.0, 1e9));
}

} // namespace

double doppler_range_hz(const FrameFormat& frame)
{
    return (frame.max_doppler_bins() + 0.5) * frame.doppler_bin_hz();
}

int doppler_bins_for(const FrameFormat& frame, double doppler_hz)
{
    return bins_to_cover(doppler_hz / frame.doppler_bin_hz() - 0.5);
}

std::optional<std::string> doppler_excess(const FrameFormat& frame, const ChannelModel& model,
                                          bool synchronized)
{
    Extent hz;
    const auto include_both_ways = [&hz](double edge) {
        hz.include(-std::abs(edge), std::abs(edge));
    };
    for (const Tap& tap : significant_taps(model)) {
        if (tap.fading)
            include_both_ways(tap.doppler_hz);
        else
            hz.include(tap.doppler_hz, tap.doppler_hz);
    }
    if (model.random_paths && model.random_paths->max_doppler_bins)
        include_both_ways(*model.random_paths->max_doppler_bins * frame.doppler_bin_hz());
    if (model.train && !synchronized) // one ray has no spread
        include_both_ways(model.train->max_doppler_hz);

    const double needed_hz = synchronized ? hz.width() / 2 : hz.farthest();
    const int needed_bins = doppler_bins_for(frame, needed_hz);
    if (needed_bins <= frame.max_doppler_bins())
        return {};
    return "the channel's Doppler reaches ±" + to_text(std::round(needed_hz)) +
           " Hz, beyond the frame's ±" + to_text(std::round(doppler_range_hz(frame))) +
           " Hz: raise max_doppler_bins from " + to_text(frame.max_doppler_bins()) + " to " +
           to_text(needed_bins) + ", or raise subcarrier_spacing_hz";
}

std::optional<std::string> delay_excess(const FrameFormat& frame, const ChannelModel& model,
                                        bool synchronized, double sample_rate_hz)
{
    const double bin_s = frame.samples_per_delay_bin() / frame.sample_rate_hz();
    Extent seconds;
    for (const Tap& tap : significant_taps(model)) {
        const double delay_s = delay_of(tap, sample_rate_hz) / sample_rate_hz;
        seconds.include(delay_s, delay_s);
    }
    if (model.random_paths)
        seconds.include(0, last_random_delay_bin(frame, *model.random_paths) * bin_s);
    if (model.train)
        seconds.include(0, 0);

    const double needed_s =
        synchronized ? seconds.width()
                     : seconds.farthest() + model.bulk_delay_samples.value_or(0) / sample_rate_hz;
    const int needed_bins = bins_to_cover(needed_s / bin_s);
    if (needed_bins <= frame.max_delay_bins())
        return {};
    const auto microseconds = [](double s) { return to_text(std::round(s * 1e8) / 100) + " µs"; };
    const int needed_prefix = bins_to_cover(needed_bins * frame.samples_per_delay_bin());
    const bool prefix_is_short =
        frame.pulse() != Pulse::ideal && needed_prefix > frame.prefix_len();
    return "the channel's delays span " + microseconds(needed_s) + ", beyond the frame's " +
           microseconds(frame.max_delay_bins() * bin_s) + ": raise max_delay_bins from " +
           to_text(frame.max_delay_bins()) + " to " + to_text(needed_bins) +
           (prefix_is_short ? " and prefix_len to " + to_text(needed_prefix) : "");
}

} // namespace gr::otfs_window::kernel
