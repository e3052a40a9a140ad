// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/rays.h"
#include "channel/stretched_rays.h"
#include "channel/varying_taps.h"

namespace gr::otfs_window::kernel
{

/*! The independent parts of a realisation. */
enum class RandomPart : uint64_t { fading, train, paths, noise, phase_noise, replay, satellite };

/*! Apart from Random(seed, stream) itself and from its low-numbered forks, which callers use. */
inline Random random_for(RandomPart part, uint64_t seed, uint64_t stream)
{
    return Random(seed, stream).fork((uint64_t(1) << 48) + uint64_t(part));
}

inline double delay_of(const Tap& tap, double sample_rate_hz)
{
    return tap.delay_samples + tap.delay_s * sample_rate_hz;
}

/*! One realisation of a ChannelModel's paths, without noise or CommonMotion. */
class Multipath
{
public:
    /*!
     * Call draw() next. `followed_hz` is CommonMotion's.
     * \throws std::invalid_argument if the model does not suit the rate.
     */
    Multipath(const ChannelModel& model, double sample_rate_hz, double bulk_delay_samples,
              double followed_hz = 0);

    /*! A replay that starts at random leaves room for `len` samples before it repeats. */
    void draw(uint64_t seed, uint64_t stream, int len = 0);
    /*! Each ray and fading tap takes the phase that the other's of that number has at `time`. */
    void join(const Multipath& other, int64_t time);
    /*! out[i] = the sum of the echoes at time + i */
    void render(const SampleHistory& input, int64_t time, Samples out);
    /*!
     * The least and the greatest delay, interpolators included, for an input that ends at `time`.
     * The least may be negative, and holds at all times.
     */
    std::pair<int, int> delay_range(int64_t time = 0) const;

    std::vector<SteadyRay> rays;
    VaryingTaps<JakesProcess> fading;
    std::optional<TrainRay> train;
    std::optional<VaryingTaps<ReplayedGain>> replay;
    StretchedRays stretched; //!< with a Stretch, in place of `rays` and `fading`

private:
    void start_replay(const ChannelModel& model, double sample_rate_hz, double bulk_delay_samples);

    std::optional<double> d_replay_start; // in snapshots
    double d_last_snapshot = 0, d_snapshots_per_sample = 0;
};

} // namespace gr::otfs_window::kernel
