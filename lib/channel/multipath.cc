// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/multipath.h"

#include "support/require.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{
namespace
{

std::vector<Path> paths_of(const ChannelModel& model, bool fading, double sample_rate_hz,
                           double bulk_delay_samples)
{
    model.validate();
    require_range("sample_rate_hz", sample_rate_hz, 1, 1e12);
    std::vector<Path> paths;
    for (const Tap& tap : model.taps) {
        if (tap.fading != fading)
            continue;
        const double delay_samples = delay_of(tap, sample_rate_hz) + bulk_delay_samples;
        require_range("a path's delay in samples", delay_samples, 0,
                      ChannelModel::largest_delay_samples);
        require_range("doppler_hz", tap.doppler_hz, fading ? 0 : -sample_rate_hz / 2,
                      sample_rate_hz / 2, "half the sample rate");
        paths.push_back({tap.gain, delay_samples, tap.doppler_hz});
    }
    return paths;
}

} // namespace

Multipath::Multipath(const ChannelModel& model, double sample_rate_hz, double bulk_delay_samples)
    : fading(paths_of(model, true, sample_rate_hz, bulk_delay_samples), sample_rate_hz)
{
    for (const Path& path : paths_of(model, false, sample_rate_hz, bulk_delay_samples))
        rays.emplace_back(path, sample_rate_hz);
    if (model.train) {
        require_range("max_doppler_hz", model.train->max_doppler_hz, 0, sample_rate_hz / 2,
                      "half the sample rate");
        train.emplace(*model.train, bulk_delay_samples, sample_rate_hz);
    }
}

void Multipath::draw(uint64_t seed, uint64_t stream)
{
    for (SteadyRay& ray : rays)
        ray.rewind();
    fading.draw(random_for(Chance::fading, seed, stream));
    if (train)
        train->place(random_for(Chance::train, seed, stream).uniform());
}

void Multipath::join(const Multipath& other, int64_t time)
{
    // Nothing has been heard yet, so the model can start just as it is given.
    if (time == 0)
        return;
    for (std::size_t i = 0; i < std::min(rays.size(), other.rays.size()); ++i)
        rays[i].join(other.rays[i], time);
    fading.join(other.fading, time);
}

void Multipath::render(const SampleHistory& input, int64_t time, Samples out)
{
    std::fill(out.begin(), out.end(), 0);
    for (const SteadyRay& ray : rays)
        ray.add_echo(input, time, out);
    fading.add_echoes(input, time, out);
    if (train)
        train->add_echo(input, time, out);
}

std::pair<int, int> Multipath::delay_range() const
{
    std::pair<int, int> range{ChannelModel::largest_delay_samples, 0};
    const auto cover = [&range](const DelayFilter& filter) {
        range = {std::min(range.first, filter.first_delay),
                 std::max(range.second, filter.last_delay())};
    };
    for (const SteadyRay& ray : rays)
        cover(ray.filter());
    for (const FadingTaps::Fader& fader : fading.faders())
        cover(fader.filter);
    if (train)
        cover(train->filter());
    return range;
}

} // namespace gr::otfs_window::kernel
