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

VaryingTaps<JakesProcess> rayleigh_taps(const std::vector<Path>& taps, double sample_rate_hz)
{
    return {taps, sample_rate_hz, [&](std::size_t i, int knot_spacing) {
                return JakesProcess(gr_complex(taps[i].gain), taps[i].doppler_hz / sample_rate_hz,
                                    knot_spacing);
            }};
}

} // namespace

Multipath::Multipath(const ChannelModel& model, double sample_rate_hz, double bulk_delay_samples,
                     double followed_hz)
    : fading(rayleigh_taps({}, sample_rate_hz))
{
    const auto rayleigh = paths_of(model, true, sample_rate_hz, bulk_delay_samples);
    const auto steady = paths_of(model, false, sample_rate_hz, bulk_delay_samples);
    if (model.stretch) {
        stretched = {steady, rayleigh, *model.stretch, sample_rate_hz, followed_hz};
    } else {
        fading = rayleigh_taps(rayleigh, sample_rate_hz);
        for (const Path& path : steady)
            rays.emplace_back(path, sample_rate_hz);
    }
    start_replay(model, sample_rate_hz, bulk_delay_samples);
    if (model.train) {
        require_range("max_doppler_hz", model.train->max_doppler_hz, 0, sample_rate_hz / 2,
                      "half the sample rate");
        train.emplace(*model.train, bulk_delay_samples, sample_rate_hz);
    }
}

void Multipath::start_replay(const ChannelModel& model, double sample_rate_hz,
                             double bulk_delay_samples)
{
    if (!model.impulse_response)
        return;
    const ImpulseResponse& response = *model.impulse_response;
    const ReplayedPaths taps(response, sample_rate_hz, bulk_delay_samples);
    for (const Path& tap : taps.paths)
        require_range("a replayed tap's delay in samples", tap.delay_samples,
                      -ChannelModel::largest_lead_samples, ChannelModel::largest_delay_samples,
                      "check tap_rate_hz");
    replay.emplace(taps.paths, sample_rate_hz, [&](std::size_t i, int knot_spacing) {
        return ReplayedGain(response, taps.columns[i], sample_rate_hz, knot_spacing);
    });
    if (model.replay_start_s)
        d_replay_start = *model.replay_start_s * response.snapshot_rate_hz();
    d_last_snapshot = double(response.snapshot_count() - 1);
    d_snapshots_per_sample = response.snapshot_rate_hz() / sample_rate_hz;
}

void Multipath::draw(uint64_t seed, uint64_t stream, int len)
{
    for (SteadyRay& ray : rays)
        ray.rewind();
    const Random random = random_for(RandomPart::fading, seed, stream);
    fading.change_each([&](std::size_t i, JakesProcess& tap) { tap.draw(random.fork(i)); });
    stretched.draw(random);
    if (replay) {
        const double room = std::max(d_last_snapshot - len * d_snapshots_per_sample, 0.0);
        const double start = d_replay_start.value_or(
            stream == 0 ? 0 : room * random_for(RandomPart::replay, seed, stream).uniform());
        replay->change_each([start](std::size_t, ReplayedGain& tap) { tap.start_at(start); });
    }
    if (train)
        train->place(random_for(RandomPart::train, seed, stream).uniform());
}

void Multipath::join(const Multipath& other, int64_t time)
{
    // Nothing has been heard yet, so the model can start just as it is given.
    if (time == 0)
        return;
    for (std::size_t i = 0; i < std::min(rays.size(), other.rays.size()); ++i)
        rays[i].join(other.rays[i], time);
    fading.change_each([&](std::size_t i, JakesProcess& tap) {
        if (i < other.fading.faders().size())
            tap.join(other.fading.faders()[i].process, time);
    });
    stretched.join(other.stretched, time);
}

void Multipath::render(const SampleHistory& input, int64_t time, Samples out)
{
    std::fill(out.begin(), out.end(), 0);
    for (const SteadyRay& ray : rays)
        ray.add_echo(input, time, out);
    fading.add_echoes(input, time, out);
    stretched.add_echoes(input, time, out);
    if (replay)
        replay->add_echoes(input, time, out);
    if (train)
        train->add_echo(input, time, out);
}

std::pair<int, int> Multipath::delay_range(int64_t time) const
{
    std::pair<int, int> range{ChannelModel::largest_delay_samples, 0};
    if (!stretched.rays().empty())
        range = stretched.delay_range(time);
    const auto cover = [&range](const DelayFilter& filter) {
        range = {std::min(range.first, filter.first_delay),
                 std::max(range.second, filter.last_delay())};
    };
    for (const SteadyRay& ray : rays)
        cover(ray.filter());
    for (const auto& fader : fading.faders())
        cover(fader.filter);
    if (replay) {
        for (const auto& fader : replay->faders())
            cover(fader.filter);
    }
    if (train)
        cover(train->filter());
    return range;
}

} // namespace gr::otfs_window::kernel
