// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/channel_emulator.h>

#include "channel/common_motion.h"
#include "channel/multipath.h"
#include "support/require.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{
namespace
{

constexpr int kept_input_len =
    ChannelModel::largest_delay_samples + ChannelModel::largest_lead_samples + 2 * interpolator_len;

Multipath stream_multipath(const ChannelModel& model, double sample_rate_hz,
                           const CommonMotion& motion)
{
    require(!model.random_paths,
            "random paths are drawn for each frame, and a stream has no frames: use frame_channel, "
            "or fix one draw with channels.drawn_paths");
    return {model, sample_rate_hz, model.bulk_delay_samples.value_or(0), motion.followed_hz()};
}

} // namespace

struct ChannelEmulator::Parts {
    Parts(const ChannelModel& model, double sample_rate_hz)
        : sample_rate_hz(sample_rate_hz), motion(model, sample_rate_hz),
          multipath(stream_multipath(model, sample_rate_hz, motion))
    {
        if (motion.moves())
            resampled.emplace(kept_input_len, 2 * kept_input_len);
    }

    void draw(CommonMotion& its_motion, Multipath& its_paths) const
    {
        its_motion.place(random_for(RandomPart::satellite, seed, stream).uniform());
        its_paths.draw(seed, stream);
    }
    void begin_resampling(const SampleHistory& input);
    void resample_until(const SampleHistory& input, int64_t end);

    double sample_rate_hz;
    CommonMotion motion;
    Multipath multipath;
    /*! The input after `motion`, which is what the paths read while `resamples`. */
    std::optional<SampleHistory> resampled;
    bool resamples = false;
    int lead = 0; //!< how far ahead of the output the paths read
    Random noise{0};
    float noise_variance = 0;
    uint64_t seed = 0, stream = 0;
    int64_t time = 0;
};

// Until now the two time axes were one, so the past is the input's own.
void ChannelEmulator::Parts::begin_resampling(const SampleHistory& input)
{
    if (!resampled)
        resampled.emplace(kept_input_len, 2 * kept_input_len);
    resampled->restart(time - kept_input_len);
    const SampleHistory::Planes past = input.at(time - kept_input_len);
    std::vector<gr_complex> values(kept_input_len);
    for (int i = 0; i < kept_input_len; ++i)
        values[i] = {past.re[i], past.im[i]};
    resampled->append(values);
    resamples = true;
}

void ChannelEmulator::Parts::resample_until(const SampleHistory& input, int64_t end)
{
    std::array<gr_complex, 256> values;
    resampled->release(time);
    while (resampled->end() < end) {
        const Samples piece(values.data(),
                            std::min<std::size_t>(values.size(), end - resampled->end()));
        motion.resample(input, resampled->end(), piece);
        resampled->append(piece);
    }
}

// The whole history is kept, so that a path with a longer delay can appear at any time.
ChannelEmulator::ChannelEmulator(const ChannelModel& model, double sample_rate_hz, uint64_t seed)
    : StreamChannel(kept_input_len), d_parts(std::make_unique<Parts>(model, sample_rate_hz))
{
    ChannelEmulator::restart(seed);
}

ChannelEmulator::~ChannelEmulator() = default;

void ChannelEmulator::set_model(const ChannelModel& model)
{
    Parts& parts = *d_parts;
    CommonMotion motion(model, parts.sample_rate_hz);
    Multipath next = stream_multipath(model, parts.sample_rate_hz, motion);
    parts.draw(motion, next);
    motion.join(parts.motion, parts.time);
    next.join(parts.multipath, parts.time);
    if (parts.resamples)
        parts.resampled->seek(parts.time);
    else if (motion.moves())
        parts.begin_resampling(input());
    parts.motion = motion;
    parts.multipath = std::move(next);
    parts.lead = std::max(-parts.multipath.delay_range().first, 0);
}

void ChannelEmulator::set_noise_variance(float noise_variance)
{
    require_range("noise_variance", noise_variance, 0, 1e30);
    d_parts->noise_variance = noise_variance;
}

void ChannelEmulator::restart(uint64_t seed, uint64_t stream)
{
    restart_input();
    Parts& parts = *d_parts;
    parts.seed = seed;
    parts.stream = stream;
    parts.time = 0;
    parts.draw(parts.motion, parts.multipath);
    parts.lead = std::max(-parts.multipath.delay_range().first, 0);
    parts.resamples = parts.motion.moves();
    if (parts.resamples)
        parts.resampled->restart(0);
    parts.noise = random_for(RandomPart::noise, seed, stream);
}

std::size_t ChannelEmulator::outputs_before(int64_t input_time) const
{
    const int64_t end = d_parts->resamples ? d_parts->motion.output_time(input_time) : input_time;
    return std::max<int64_t>(end - d_parts->time, 0);
}

int ChannelEmulator::lookahead() const
{
    const int lead = d_parts->lead;
    // The input runs up to a tenth faster than the output, and the resampler has its own reach.
    return d_parts->resamples ? lead + lead / 8 + interpolator_len / 2 + 3 : lead;
}

int ChannelEmulator::echo_len() const
{
    const Parts& parts = *d_parts;
    if (!parts.resamples)
        return parts.multipath.delay_range(input().end()).second;
    const int64_t end = parts.motion.output_time(input().end() + interpolator_len / 2);
    const int64_t last = end + parts.multipath.delay_range(end).second;
    return int(int64_t(std::ceil(parts.motion.input_time(last))) - input().end());
}

int64_t ChannelEmulator::produce(Samples out)
{
    Parts& parts = *d_parts;
    if (parts.resamples && !out.empty()) {
        parts.resample_until(input(), parts.time + out.size() + parts.lead);
        parts.multipath.render(*parts.resampled, parts.time, out);
        parts.motion.turn(parts.time, out);
    } else {
        parts.multipath.render(input(), parts.time, out);
    }
    parts.noise.add_gaussian(out, parts.noise_variance);
    parts.time += out.size();
    return parts.resamples ? int64_t(parts.motion.input_time(parts.time)) : parts.time;
}

} // namespace gr::otfs_window::kernel
