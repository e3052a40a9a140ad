// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/fading_taps.h"
#include "channel/rays.h"

namespace gr::otfs_window::kernel
{

/*! The independent parts of a realisation. */
enum class Chance : uint64_t { fading, train, paths, noise, phase_noise };

/*! Apart from Random(seed, stream) itself and from its low-numbered forks, which callers use. */
inline Random random_for(Chance part, uint64_t seed, uint64_t stream)
{
    return Random(seed, stream).fork((uint64_t(1) << 48) + uint64_t(part));
}

inline double delay_of(const Tap& tap, double sample_rate_hz)
{
    return tap.delay_samples + tap.delay_s * sample_rate_hz;
}

/*! One realisation of a ChannelModel's taps and train, without noise. */
struct Multipath {
    /*! Call draw() next. \throws std::invalid_argument if the model does not suit the rate. */
    Multipath(const ChannelModel& model, double sample_rate_hz, double bulk_delay_samples);

    void draw(uint64_t seed, uint64_t stream);
    /*! Each ray and fading tap takes the phase that the other's of that number has at `time`. */
    void join(const Multipath& other, int64_t time);
    /*! out[i] = the sum of the echoes at time + i */
    void render(const SampleHistory& input, int64_t time, Samples out);
    /*! The least and the greatest delay, interpolators included. The least may be negative. */
    std::pair<int, int> delay_range() const;

    std::vector<SteadyRay> rays;
    FadingTaps fading;
    std::optional<TrainRay> train;
};

} // namespace gr::otfs_window::kernel
