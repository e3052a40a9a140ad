// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/frame_delays.h"

#include "channel/multipath.h"
#include "channel/stretch_projector.h"
#include "support/require.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{
namespace
{

constexpr double delay_rounding = 1e-7;

double samples_outside(double delay_samples, double last)
{
    return std::max({-delay_samples - delay_rounding, delay_samples - last - delay_rounding, 0.0});
}

// A measured response starts wherever its sounder's timing put it, so it is moved to where the
// least power lies outside the frame's range, each tap weighted by how far outside it is.
double best_replay_shift(const std::vector<Path>& taps, double guarded, double allowed)
{
    if (taps.empty())
        return 0;
    const auto cost = [&](double shift) {
        double sum = 0;
        for (const Path& tap : taps) {
            const double delay = tap.delay_samples + shift;
            sum += std::norm(tap.gain) *
                   (samples_outside(delay, guarded) + samples_outside(delay, allowed));
        }
        return sum;
    };
    // The cost is convex, so bisection on its slope finds each end of its floor.
    const auto first_shift_where = [&](auto rises) {
        double low = std::floor(-taps.back().delay_samples) - 1;
        double high = std::ceil(allowed - taps.front().delay_samples) + 1;
        while (high - low > 1) {
            const double middle = std::floor((low + high) / 2);
            (rises(cost(middle), cost(middle + 1)) ? high : low) = middle;
        }
        return high;
    };
    const double least = first_shift_where(std::less_equal<>());
    const double most = std::max(least, first_shift_where(std::less<>()));
    const bool whole = std::all_of(taps.begin(), taps.end(), [](const Path& tap) {
        return is_whole_delay(tap.delay_samples);
    });
    return whole ? std::clamp(0.0, least, most) : std::ceil((least + most) / 2);
}

void require_replay_fits(const FrameFormat& frame, const std::vector<Path>& taps, double bulk,
                         double allowed)
{
    double total = 0, outside = 0;
    for (const Path& tap : taps) {
        const double distance = samples_outside(tap.delay_samples + bulk, allowed);
        require_range("a replayed tap's distance from the prefix in samples", distance, 0,
                      frame.fft_size(),
                      "one symbol: drop weak taps with floor_db or --channel-floor-db");
        total += std::norm(tap.gain);
        outside += distance > 0 ? std::norm(tap.gain) : 0;
    }
    require_range("the share of the response's power that lies outside the prefix",
                  total > 0 ? outside / total : 0, 0, 0.1,
                  "use a longer prefix, or the packet link");
}

// The delays that stretched taps reach within a frame.
void add_drifted_delays(const FrameFormat& frame, const ChannelModel& model, const Stretch& stretch,
                        std::vector<double>& delays)
{
    for (const Tap& tap : model.taps) {
        const double rate = tap.doppler_hz / stretch.carrier_hz;
        require_range("the drift of a path's delay within a symbol, in samples",
                      std::abs(rate) * frame.symbol_len(), 0,
                      StretchProjector::largest_drift_samples);
        const double delay = delay_of(tap, frame.sample_rate_hz());
        delays.push_back(delay - rate * frame.frame_len());
        if (tap.fading || stretch.period_s)
            delays.push_back(delay + rate * frame.frame_len());
    }
}

double centring_shift(double first, double last, double guarded, double allowed)
{
    const double slack =
        (last - std::min(first, 0.0) <= guarded + delay_rounding ? guarded : allowed) - last;
    return std::max(0.0, std::min(std::ceil((slack - first) / 2 - delay_rounding),
                                  std::floor(slack + delay_rounding)));
}

} // namespace

int last_random_delay_bin(const FrameFormat& frame, const RandomPaths& paths)
{
    return paths.consecutive_delays ? paths.count - 1
                                    : paths.max_delay_bins.value_or(frame.max_delay_bins());
}

double fit_bulk_delay(const FrameFormat& frame, const ChannelModel& model)
{
    model.validate();
    require(!model.satellite && (!model.stretch || model.stretch->common_doppler_hz == 0),
            "a satellite or a common Doppler moves frames in time, and this channel takes aligned "
            "ones: use channel_emulator, or simulate packets (--packet-bytes)");
    std::vector<double> delays;
    for (const Tap& tap : model.taps)
        delays.push_back(delay_of(tap, frame.sample_rate_hz()));
    if (model.train)
        delays.push_back(0);
    if (model.random_paths) {
        for (int l = 0; l <= last_random_delay_bin(frame, *model.random_paths); ++l)
            delays.push_back(l * frame.samples_per_delay_bin());
    }
    if (model.stretch)
        add_drifted_delays(frame, model, *model.stretch, delays);
    std::sort(delays.begin(), delays.end());

    const bool ideal = frame.pulse() == Pulse::ideal;
    const double guarded = frame.max_delay_bins() * frame.samples_per_delay_bin();
    const double allowed = std::max<double>(frame.prefix_len(), ideal ? guarded : 0);
    double bulk = model.bulk_delay_samples.value_or(0);
    const auto is_whole = [&bulk](double delay) { return is_whole_delay(delay + bulk); };
    bool whole = std::all_of(delays.begin(), delays.end(), is_whole);
    if (model.impulse_response) {
        const auto taps = ReplayedPaths(*model.impulse_response, frame.sample_rate_hz(), 0).paths;
        for (const Path& tap : taps) {
            require_range("a replayed tap's delay in samples", tap.delay_samples, -1e9, 1e9);
            whole = whole && is_whole(tap.delay_samples);
        }
        if (!model.bulk_delay_samples)
            bulk = best_replay_shift(taps, guarded, allowed);
        if (!delays.empty())
            bulk = std::max(bulk, 0.0);
        require_replay_fits(frame, taps, bulk, allowed);
    } else if (!whole && !model.bulk_delay_samples) {
        bulk = centring_shift(delays.front(), delays.back(), guarded, allowed);
    }
    for (const double delay : delays) {
        if (samples_outside(delay + bulk, allowed) > 0)
            require_range(model.stretch ? "a path's delay in samples, as it drifts over a frame,"
                                        : "a path's delay in samples",
                          (delay + bulk < 0 ? delay : delays.back()) + bulk, 0, allowed,
                          ideal ? "what the prefix or max_delay_bins covers"
                                : "the frame's prefix_len");
    }
    require(whole || ideal || frame.fractional_delay(),
            "the channel has delays between samples, which this frame's receivers do not model: "
            "set the frame's fractional_delay, or round them with channels.whole_delays "
            "(--whole-delays)");
    return bulk;
}

double intersymbol_leakage(const FrameFormat& frame, const DelayFilter& filter)
{
    const int early = std::max(-filter.first_delay, 0);
    const int late = std::max(filter.last_delay() - frame.prefix_len(), 0);
    if (early + late == 0 || frame.pulse() == Pulse::ideal)
        return 0;
    std::array<double, interpolator_len> correlation{1};
    for (int lag = 1; lag < interpolator_len; ++lag) {
        const double angle = pi * lag / frame.samples_per_delay_bin();
        correlation[lag] = std::sin(angle) / angle;
    }
    // The outermost tap spoils `count` samples, the next one fewer, and so on.
    const auto spoiled_energy = [&correlation, len = filter.len](auto outermost, int count) {
        double energy = 0;
        for (int a = 0; a < std::min(count, len); ++a) {
            for (int b = 0; b < std::min(count, len); ++b)
                energy += (count - std::max(a, b)) * outermost[a] * outermost[b] *
                          correlation[std::abs(a - b)];
        }
        return energy;
    };
    // Twice: the symbol's own part is missing, and its neighbour's is there instead.
    return 2 *
           (spoiled_energy(filter.taps.begin(), early) +
            spoiled_energy(filter.taps.rend() - filter.len, late)) /
           frame.fft_size();
}

} // namespace gr::otfs_window::kernel
