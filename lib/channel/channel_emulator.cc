// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/channel_emulator.h>

#include "channel/multipath.h"
#include "support/require.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{
namespace
{

Multipath stream_multipath(const ChannelModel& model, double sample_rate_hz)
{
    require(!model.random_paths,
            "random paths are drawn for each frame, and a stream has no frames: use frame_channel, "
            "or fix one draw with channels.drawn_paths");
    return {model, sample_rate_hz, model.bulk_delay_samples.value_or(0)};
}

} // namespace

struct ChannelEmulator::Parts {
    double sample_rate_hz;
    Multipath multipath;
    std::pair<int, int> delay_range = multipath.delay_range();
    Random noise{0};
    float noise_variance = 0;
    uint64_t seed = 0, stream = 0;
    int64_t time = 0;
};

// The whole history is kept, so that a path with a longer delay can appear at any time.
ChannelEmulator::ChannelEmulator(const ChannelModel& model, double sample_rate_hz, uint64_t seed)
    : StreamChannel(ChannelModel::largest_delay_samples + interpolator_len),
      d_parts(new Parts{sample_rate_hz, stream_multipath(model, sample_rate_hz)})
{
    ChannelEmulator::restart(seed);
}

ChannelEmulator::~ChannelEmulator() = default;

void ChannelEmulator::set_model(const ChannelModel& model)
{
    Multipath next = stream_multipath(model, d_parts->sample_rate_hz);
    next.draw(d_parts->seed, d_parts->stream);
    next.join(d_parts->multipath, d_parts->time);
    d_parts->multipath = std::move(next);
    d_parts->delay_range = d_parts->multipath.delay_range();
}

void ChannelEmulator::set_noise_variance(float noise_variance)
{
    require_range("noise_variance", noise_variance, 0, 1e30);
    d_parts->noise_variance = noise_variance;
}

void ChannelEmulator::restart(uint64_t seed, uint64_t stream)
{
    restart_input();
    d_parts->seed = seed;
    d_parts->stream = stream;
    d_parts->time = 0;
    d_parts->multipath.draw(seed, stream);
    d_parts->noise = random_for(Chance::noise, seed, stream);
}

std::size_t ChannelEmulator::outputs_before(int64_t input_time) const
{
    return std::max<int64_t>(input_time - d_parts->time, 0);
}

int ChannelEmulator::lookahead() const { return std::max(-d_parts->delay_range.first, 0); }

int ChannelEmulator::echo_len() const { return d_parts->delay_range.second; }

int64_t ChannelEmulator::produce(Samples out)
{
    d_parts->multipath.render(input(), d_parts->time, out);
    d_parts->noise.add_gaussian(out, d_parts->noise_variance);
    return d_parts->time += out.size();
}

} // namespace gr::otfs_window::kernel
