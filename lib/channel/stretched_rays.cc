// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/stretched_rays.h"

#include "channel/jakes_process.h"
#include "support/require.h"
#include "support/simd.h"

#include <stdexcept>

namespace gr::otfs_window::kernel
{

double StretchedRay::travel(double time) const
{
    const double radius = period_samples / (2 * pi), since = time - delay_samples;
    return period_samples == 0 ? since : radius * std::sin(since / radius);
}

PathPoint StretchedRay::at(double time) const
{
    const double moved = travel(time);
    return {delay_samples + added_delay_samples - closing_rate * moved,
            start_cycles + cycles_per_sample * moved};
}

StretchedRays::StretchedRays(std::vector<Path> steady, std::vector<Path> fading,
                             const Stretch& stretch, double sample_rate_hz, double followed_hz)
    : d_steady(std::move(steady)), d_fading(std::move(fading)), d_stretch(stretch),
      d_sample_rate_hz(sample_rate_hz), d_followed_hz(followed_hz),
      d_rays(d_steady.size() + d_fading.size() * JakesProcess::ray_count)
{
    if (!stretch.period_s)
        return;
    require_range("period_s", *stretch.period_s, 1024 / sample_rate_hz, 1e6,
                  "at least 1,024 samples");
    for (const std::vector<Path>* paths : {&d_steady, &d_fading}) {
        for (const Path& path : *paths) {
            const StretchedRay ray = ray_for(path);
            require_range("the swing of a path's delay in samples",
                          std::abs(ray.closing_rate) * ray.period_samples / (2 * pi), 0,
                          ChannelModel::largest_lead_samples, "shorten period_s");
        }
    }
}

StretchedRay StretchedRays::ray_for(const Path& path) const
{
    const double common_hz = d_stretch.common_doppler_hz;
    StretchedRay ray{gr_complex(path.gain), path.delay_samples, path.doppler_hz / d_sample_rate_hz};
    ray.closing_rate =
        (path.doppler_hz - (d_followed_hz - common_hz)) / (d_stretch.carrier_hz + d_followed_hz);
    ray.period_samples = d_stretch.period_s.value_or(0) * d_sample_rate_hz;
    // The common shift is applied from the output's time 0, and a path's phase counts from its own.
    ray.start_cycles = -common_hz / d_sample_rate_hz * path.delay_samples;
    return ray;
}

void StretchedRays::draw(const Random& random)
{
    auto ray = d_rays.begin();
    for (const Path& path : d_steady)
        *ray++ = ray_for(path);
    for (std::size_t i = 0; i < d_fading.size(); ++i) {
        const Path& tap = d_fading[i];
        const auto keep = [&](int, Phase start, double share) {
            const auto gain =
                std::polar(1 / std::sqrt(JakesProcess::ray_count), 2 * pi * 0x1p-64 * start);
            *ray++ = ray_for({tap.gain * gain, tap.delay_samples, tap.doppler_hz * share});
        };
        JakesProcess::draw_rays(random.fork(i), keep);
    }
}

void StretchedRays::join(const StretchedRays& other, int64_t time)
{
    for (std::size_t i = 0; i < d_rays.size(); ++i) {
        StretchedRay& ray = d_rays[i];
        const PathPoint now = ray.at(time);
        double drift = 0;
        if (i < other.d_rays.size()) {
            const PathPoint before = other.d_rays[i].at(time);
            ray.start_cycles += before.cycles - now.cycles;
            drift = std::max(before.delay_samples - other.d_rays[i].delay_samples, 0.0);
        }
        if (ray.period_samples == 0)
            ray.added_delay_samples += ray.delay_samples + drift - now.delay_samples;
    }
}

void StretchedRays::realign(int64_t time)
{
    for (StretchedRay& ray : d_rays)
        ray.added_delay_samples = ray.closing_rate * (ray.travel(time) - ray.travel(0));
}

std::pair<int, int> StretchedRays::delay_range(int64_t time) const
{
    double least = ChannelModel::largest_delay_samples, most = 0;
    for (const StretchedRay& ray : d_rays) {
        const double swing = std::abs(ray.closing_rate) * ray.period_samples / (2 * pi);
        least = std::min(least, ray.delay_samples - swing);
        most = std::max(most, ray.period_samples == 0
                                  ? ray.at(time).delay_samples / (1 + ray.closing_rate)
                                  : ray.delay_samples + swing);
    }
    most = std::min(most, 1.5 * ChannelModel::largest_delay_samples);
    constexpr int reach = interpolator_len / 2 + 1;
    return {int(std::floor(least)) - reach, int(std::ceil(most)) + reach};
}

void StretchedRays::add_echoes(const SampleHistory& input, int64_t time, Samples out) const
{
    for (const StretchedRay& ray : d_rays) {
        if (ray.at(double(time + out.size())).delay_samples >
            ChannelModel::largest_delay_samples + ChannelModel::largest_lead_samples)
            throw std::runtime_error(
                "after " + to_text(std::round(time / d_sample_rate_hz * 100) / 100) +
                " s the stretched paths have drifted further apart than the longest delay, " +
                std::to_string(ChannelModel::largest_delay_samples) +
                " samples; give period_s (--swing-period-s) to keep them together");
        vectorized([&] {
            follow_path(ray, time, out.size(), [&](std::size_t i, const PathArc& arc, int offset) {
                const gr_complex x = delayed_sample(input, time + i, arc.delay_samples(offset));
                out[i] += turned(turned(x, {ray.gain.real(), ray.gain.imag()}), arc.turn(offset));
            });
        });
    }
}

} // namespace gr::otfs_window::kernel
