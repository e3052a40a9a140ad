// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/frame_delays.h"

#include "channel/multipath.h"
#include "support/require.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{

int last_random_delay_bin(const FrameFormat& frame, const RandomPaths& paths)
{
    return paths.consecutive_delays ? paths.count - 1
                                    : paths.max_delay_bins.value_or(frame.max_delay_bins());
}

double fit_bulk_delay(const FrameFormat& frame, const ChannelModel& model)
{
    constexpr double rounding = 1e-7;
    model.validate();
    std::vector<double> delays;
    for (const Tap& tap : model.taps)
        delays.push_back(delay_of(tap, frame.sample_rate_hz()));
    if (model.train)
        delays.push_back(0);
    if (model.random_paths) {
        for (int l = 0; l <= last_random_delay_bin(frame, *model.random_paths); ++l)
            delays.push_back(l * frame.samples_per_delay_bin());
    }
    const auto [first, last] = std::minmax_element(delays.begin(), delays.end());

    const bool ideal = frame.pulse() == Pulse::ideal;
    const double guarded = frame.max_delay_bins() * frame.samples_per_delay_bin();
    const double allowed = std::max<double>(frame.prefix_len(), ideal ? guarded : 0);
    double bulk = model.bulk_delay_samples.value_or(0);
    const bool whole = std::all_of(delays.begin(), delays.end(),
                                   [bulk](double delay) { return is_whole_delay(delay + bulk); });
    if (!whole && !model.bulk_delay_samples) {
        const double slack = (*last <= guarded + rounding ? guarded : allowed) - *last;
        bulk = std::max(0.0, std::min(std::ceil((slack - *first) / 2 - rounding),
                                      std::floor(slack + rounding)));
    }
    if (*last + bulk > allowed + rounding)
        require_range("a path's delay in samples", *last + bulk, 0, allowed,
                      ideal ? "what the prefix or max_delay_bins covers"
                            : "the frame's prefix_len");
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
    const auto spoiled_energy = [&correlation](auto outermost, int count) {
        double energy = 0;
        for (int a = 0; a < count; ++a) {
            for (int b = 0; b < count; ++b)
                energy += (count - std::max(a, b)) * outermost[a] * outermost[b] *
                          correlation[std::abs(a - b)];
        }
        return energy;
    };
    // Twice: the symbol's own part is missing, and its neighbour's is there instead.
    return 2 *
           (spoiled_energy(filter.taps.begin(), early) +
            spoiled_energy(filter.taps.rbegin(), late)) /
           frame.fft_size();
}

} // namespace gr::otfs_window::kernel
