// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/frame_channel.h>

#include "channel/frame_delays.h"
#include "channel/multipath.h"
#include "channel/stretch_projector.h"
#include "support/require.h"
#include "support/vector_math.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{

/*! A ChannelModel, fitted to a frame. Random paths take the last of the rays. */
class FramePaths
{
public:
    FramePaths(const FrameFormat& frame, const ChannelModel& model)
        : bulk_delay_samples(fit_bulk_delay(frame, model)),
          multipath(model, frame.sample_rate_hz(), bulk_delay_samples),
          d_recipe(model.random_paths.value_or(RandomPaths{0, {}, {}}))
    {
        require_range("max_doppler_bins", d_recipe.max_doppler_bins.value_or(0), 0,
                      frame.doppler_bins() * frame.symbol_len() / 2.0, "half the sample rate");
        d_delay_bins.resize(d_recipe.count);
        multipath.rays.resize(multipath.rays.size() + d_recipe.count);
        steady.resize(multipath.rays.size());
    }

    bool is_random() const { return d_recipe.count > 0; }

    void draw(const FrameFormat& frame, uint64_t seed, uint64_t stream)
    {
        multipath.draw(seed, stream, frame.frame_len());
        if (!is_random())
            return;
        Random random = random_for(RandomPart::paths, seed, stream);
        const int last_bin = last_random_delay_bin(frame, d_recipe);
        for (int i = 0; i < d_recipe.count; ++i)
            d_delay_bins[i] = d_recipe.consecutive_delays ? i : random.integer(0, last_bin);

        // Relative to the first path, so that a steep decay cannot make every power zero.
        const int first_bin = *std::min_element(d_delay_bins.begin(), d_delay_bins.end());
        const auto power = [&](int l) { return std::exp(-d_recipe.power_decay * (l - first_bin)); };
        double total_power = 0;
        for (const int l : d_delay_bins)
            total_power += power(l);

        const double edge_hz = d_recipe.max_doppler_bins.value_or(frame.max_doppler_bins() + 0.5) *
                               frame.doppler_bin_hz();
        auto ray = multipath.rays.end() - d_recipe.count;
        for (const int l : d_delay_bins) {
            const Path path{random.gaussian(power(l) / total_power),
                            l * frame.samples_per_delay_bin() + bulk_delay_samples,
                            random.uniform(-edge_hz, edge_hz)};
            *ray++ = SteadyRay(path, frame.sample_rate_hz());
        }
    }

    double bulk_delay_samples;
    Multipath multipath;
    std::vector<Path> steady; //!< from the current frame's start

private:
    RandomPaths d_recipe;
    std::vector<int> d_delay_bins;
};

struct FrameChannel::Parts {
    Parts(const FrameFormat& frame, const ChannelModel& model)
        : frame(frame), paths(frame, model), projector(frame), stretch_projector(frame),
          truth(frame), history(frame.prefix_len() + replay_reach(frame),
                                frame.frame_len() + replay_reach(frame)),
          gains(frame.frame_len())
    {
    }

    void enter_frame();
    const ChannelState& current_truth();

    FrameFormat frame;
    FramePaths paths;
    ChannelProjector projector;
    StretchProjector stretch_projector;
    ChannelState truth;
    bool truth_is_current = false;
    SampleHistory history;
    Buffer<gr_complex> gains;
    float noise_variance = 0;
    uint64_t seed = 0, stream = 0;
    int64_t time = 0;
};

void FrameChannel::Parts::enter_frame()
{
    truth_is_current = false;
    paths.multipath.stretched.realign(time);
    for (std::size_t i = 0; i < paths.steady.size(); ++i)
        paths.steady[i] = paths.multipath.rays[i].path_from(time);
}

const ChannelState& FrameChannel::Parts::current_truth()
{
    if (truth_is_current)
        return truth;
    Multipath& multipath = paths.multipath;
    truth.clear();
    projector.add_paths(paths.steady, 0, truth);
    for (std::size_t i = 0; i < paths.steady.size(); ++i)
        truth.error_variance += std::norm(paths.steady[i].gain) *
                                intersymbol_leakage(frame, multipath.rays[i].filter());

    const auto add_gains = [this](double delay_samples, const DelayFilter& filter) {
        projector.add_tap(gains, delay_samples, truth);
        truth.error_variance += energy(gains) / gains.size() * intersymbol_leakage(frame, filter);
    };
    const auto add_taps = [&](auto& taps) {
        for (std::size_t i = 0; i < taps.faders().size(); ++i) {
            taps.gains(i, time, gains);
            add_gains(taps.faders()[i].delay_samples, taps.faders()[i].filter);
        }
    };
    add_taps(multipath.fading);
    if (multipath.replay)
        add_taps(*multipath.replay);
    for (const StretchedRay& ray : multipath.stretched.rays()) {
        stretch_projector.add_ray(ray, time, truth);
        const DelayFilter midway(ray.at(double(time) + frame.frame_len() / 2.0).delay_samples);
        truth.error_variance += std::norm(ray.gain) * intersymbol_leakage(frame, midway);
    }
    if (multipath.train) {
        multipath.train->gains(time, gains);
        add_gains(multipath.train->delay_samples(), multipath.train->filter());
    }
    truth_is_current = true;
    return truth;
}

FrameChannel::FrameChannel(const FrameFormat& frame, const ChannelModel& model, uint64_t seed)
    : d_parts(std::make_unique<Parts>(frame, model))
{
    draw(seed, 0);
}

FrameChannel::FrameChannel(FrameChannel&&) noexcept = default;
FrameChannel& FrameChannel::operator=(FrameChannel&&) noexcept = default;
FrameChannel::~FrameChannel() = default;

void FrameChannel::set_model(const ChannelModel& model)
{
    Parts& parts = *d_parts;
    FramePaths next(parts.frame, model);
    next.draw(parts.frame, parts.seed, parts.stream);
    next.multipath.join(parts.paths.multipath, parts.time);
    parts.paths = std::move(next);
    parts.enter_frame();
}

void FrameChannel::set_noise_variance(float noise_variance)
{
    require_range("noise_variance", noise_variance, 0, 1e30);
    d_parts->noise_variance = noise_variance;
}

void FrameChannel::draw(uint64_t seed, uint64_t stream)
{
    Parts& parts = *d_parts;
    parts.seed = seed;
    parts.stream = stream;
    parts.time = 0;
    parts.history.restart(0);
    parts.paths.draw(parts.frame, seed, stream);
    parts.enter_frame();
}

void FrameChannel::advance()
{
    Parts& parts = *d_parts;
    if (parts.paths.is_random())
        return draw(parts.seed, parts.stream + 1);
    parts.time += parts.frame.frame_len();
    parts.enter_frame();
}

const FrameFormat& FrameChannel::frame() const { return d_parts->frame; }

int FrameChannel::input_len() const { return channel_input_len(d_parts->frame); }

void FrameChannel::apply(ConstSamples in, Samples out)
{
    Parts& parts = *d_parts;
    require_size("the channel's input", in.size(), input_len());
    require_size("the channel's output", out.size(), input_len());
    if (parts.frame.pulse() == Pulse::ideal) {
        multiply(parts.current_truth().term(0), in, out);
    } else {
        parts.history.seek(parts.time);
        parts.history.release(parts.time);
        parts.history.append(in);
        if (parts.paths.multipath.replay)
            parts.history.append_silence(replay_reach(parts.frame));
        parts.paths.multipath.render(parts.history, parts.time, out);
    }
    Random noise = random_for(RandomPart::noise, parts.seed, parts.stream);
    noise.seek(parts.time / parts.frame.frame_len() * input_len());
    noise.add_gaussian(out, parts.noise_variance);
}

void FrameChannel::describe(ChannelState& state)
{
    require(state.frame() == d_parts->frame, "the channel state was made for another frame format");
    state = d_parts->current_truth();
    state.noise_variance = d_parts->noise_variance;
}

Span<const Path> FrameChannel::paths() const { return d_parts->paths.steady; }

double FrameChannel::bulk_delay_samples() const { return d_parts->paths.bulk_delay_samples; }

} // namespace gr::otfs_window::kernel
