// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/common_motion.h"

#include "support/require.h"
#include "support/simd.h"

namespace gr::otfs_window::kernel
{

CommonMotion::CommonMotion(const ChannelModel& model, double sample_rate_hz)
    : d_pass(model.satellite), d_sample_rate_hz(sample_rate_hz)
{
    model.validate();
    require_range("sample_rate_hz", sample_rate_hz, 1, 1e12);
    if (d_pass)
        require_range("the satellite's largest Doppler in Hz",
                      d_pass->doppler_hz(-d_pass->duration_s() / 2), 0, sample_rate_hz / 2,
                      "half the sample rate");
    if (!model.stretch)
        return;
    const Stretch& stretch = *model.stretch;
    require_range("common_doppler_hz", stretch.common_doppler_hz, -sample_rate_hz / 2,
                  sample_rate_hz / 2, "half the sample rate");
    d_cycles_per_sample = stretch.common_doppler_hz / sample_rate_hz;
    d_followed_hz = stretch.common_doppler_hz;
    if (!stretch.period_s && !model.taps.empty()) {
        const auto slower = [](const Tap& a, const Tap& b) { return a.doppler_hz < b.doppler_hz; };
        d_followed_hz += std::max_element(model.taps.begin(), model.taps.end(), slower)->doppler_hz;
    }
    d_closing_rate = d_followed_hz / stretch.carrier_hz;
}

void CommonMotion::place(double fraction)
{
    if (d_pass)
        d_pass_start_s = d_pass->start_s.value_or((fraction - 0.5) * d_pass->duration_s());
    d_origin = {0, 0};
    d_origin = at(0);
}

void CommonMotion::join(const CommonMotion& other, int64_t time)
{
    const PathPoint now = at(time), before = other.at(time);
    d_origin.delay_samples += now.delay_samples - before.delay_samples;
    d_origin.cycles += now.cycles - before.cycles;
}

PathPoint CommonMotion::at(double time) const
{
    PathPoint point{-d_closing_rate * time - d_origin.delay_samples,
                    d_cycles_per_sample * time - d_origin.cycles};
    if (d_pass) {
        const double delay_s = d_pass->delay_s(d_pass_start_s + time / d_sample_rate_hz);
        point.delay_samples += delay_s * d_sample_rate_hz;
        point.cycles -= delay_s * d_pass->carrier_hz;
    }
    return point;
}

int64_t CommonMotion::output_time(int64_t input_time) const
{
    // Newton's method, with the steady part's slope: a satellite changes it by under 10⁻⁴.
    auto time = int64_t(double(input_time) / (1 + d_closing_rate));
    for (int step = 0; step < 3; ++step)
        time += int64_t((double(input_time) - this->input_time(time)) / (1 + d_closing_rate));
    while (this->input_time(time) < double(input_time))
        ++time;
    while (this->input_time(time - 1) >= double(input_time))
        --time;
    return time;
}

void CommonMotion::resample(const SampleHistory& input, int64_t time, Samples out) const
{
    vectorized([&] {
        follow_path(*this, time, out.size(), [&](std::size_t i, const PathArc& arc, int offset) {
            out[i] = delayed_sample(input, time + i, arc.delay_samples(offset));
        });
    });
}

void CommonMotion::turn(int64_t time, Samples samples) const
{
    follow_path(*this, time, samples.size(), [&](std::size_t i, const PathArc& arc, int offset) {
        samples[i] = turned(samples[i], arc.turn(offset));
    });
}

} // namespace gr::otfs_window::kernel
