// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/fading_taps.h"

#include "support/require.h"
#include "support/simd.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{
namespace
{

// start + u · (slope + u · curve) passes through the three values at u = 0, ½ and 1.
gr_complex parabola_slope(gr_complex start, gr_complex middle, gr_complex end)
{
    return 4.f * (middle - start) - (end - start);
}

gr_complex parabola_curve(gr_complex start, gr_complex middle, gr_complex end)
{
    return 2.f * (end - start) - 4.f * (middle - start);
}

} // namespace

JakesProcess::JakesProcess(gr_complex rms_gain, double max_cycles_per_sample)
    : d_ray_gain(rms_gain / std::sqrt(float(ray_count))),
      d_max_cycles_per_sample(max_cycles_per_sample)
{
}

// Even angles make every realisation's spectrum close to the classical one, and their random
// offset makes the mean over realisations exactly so. Half a circle holds each Doppler once.
void JakesProcess::draw(Random random)
{
    const double offset = random.uniform();
    for (int n = 0; n < ray_count; ++n) {
        d_starts[n] = random.next();
        d_steps[n] = phase_of(d_max_cycles_per_sample * std::cos(pi * (n + offset) / ray_count));
    }
}

void JakesProcess::join(const JakesProcess& other, int64_t time)
{
    for (int n = 0; n < ray_count; ++n)
        d_starts[n] = other.d_starts[n] + (other.d_steps[n] - d_steps[n]) * Phase(time);
}

gr_complex JakesProcess::at(int64_t time) const
{
    return vectorized([this, time] {
        alignas(64) uint32_t phases[ray_count];
#pragma omp simd
        for (int n = 0; n < ray_count; ++n)
            phases[n] = uint32_t((d_starts[n] + d_steps[n] * Phase(time)) >> 32);
        float re = 0, im = 0;
#pragma omp simd reduction(+ : re, im)
        for (int n = 0; n < ray_count; ++n) {
            const Phasor ray = phasor_of(phases[n]);
            re += ray.re;
            im += ray.im;
        }
        return d_ray_gain * gr_complex(re, im);
    });
}

FadingTaps::FadingTaps(const std::vector<Path>& taps, double sample_rate_hz)
{
    constexpr double largest_turn_rad = 0.39;
    for (const Path& tap : taps) {
        const double cycles_per_sample = tap.doppler_hz / sample_rate_hz;
        const DelayFilter filter(tap.delay_samples);
        d_faders.push_back({tap, filter, {gr_complex(tap.gain), cycles_per_sample}, 0});
        for (int k = 0; k < filter.len; ++k)
            d_delays.push_back(filter.first_delay + k);
        // At a length of 2, every sample is one of the parabola's points.
        while (d_segment_len > 2 && 2 * pi * cycles_per_sample * d_segment_len > largest_turn_rad)
            d_segment_len /= 2;
    }
    std::sort(d_delays.begin(), d_delays.end());
    d_delays.erase(std::unique(d_delays.begin(), d_delays.end()), d_delays.end());
    for (Fader& fader : d_faders)
        fader.first_coefficient =
            std::lower_bound(d_delays.begin(), d_delays.end(), fader.filter.first_delay) -
            d_delays.begin();
    for (auto* coefficients : {&d_at_start, &d_at_middle, &d_at_end, &d_slope, &d_curve})
        coefficients->resize(d_delays.size());
}

void FadingTaps::draw(const Random& random)
{
    for (std::size_t i = 0; i < d_faders.size(); ++i)
        d_faders[i].process.draw(random.fork(i));
    d_segment_start.reset();
}

void FadingTaps::join(const FadingTaps& other, int64_t time)
{
    for (std::size_t i = 0; i < std::min(d_faders.size(), other.d_faders.size()); ++i)
        d_faders[i].process.join(other.d_faders[i].process, time);
    d_segment_start.reset();
}

void FadingTaps::gains(const Fader& fader, int64_t time, Samples out) const
{
    const int64_t stop = time + int64_t(out.size());
    const float step = 1.f / d_segment_len;
    int64_t first = time - time % d_segment_len;
    for (gr_complex end = fader.process.at(first); first < stop; first += d_segment_len) {
        const gr_complex start = end, middle = fader.process.at(first + d_segment_len / 2);
        end = fader.process.at(first + d_segment_len);
        const gr_complex slope = parabola_slope(start, middle, end);
        const gr_complex curve = parabola_curve(start, middle, end);
        const int last = std::min<int64_t>(d_segment_len, stop - first);
        for (int i = std::max<int64_t>(time - first, 0); i < last; ++i)
            out[first + i - time] = start + (i * step) * (slope + (i * step) * curve);
    }
}

void FadingTaps::sample_filter(int64_t time, Buffer<gr_complex>& coefficients) const
{
    std::fill(coefficients.begin(), coefficients.end(), 0);
    for (const Fader& fader : d_faders) {
        const gr_complex gain = fader.process.at(time);
        gr_complex* part = &coefficients[fader.first_coefficient];
        for (int k = 0; k < fader.filter.len; ++k)
            part[k] += gain * fader.filter.taps[k];
    }
}

void FadingTaps::enter_segment(int64_t start)
{
    if (d_segment_start == start)
        return;
    if (d_segment_start != start - d_segment_len)
        sample_filter(start, d_at_end);
    d_segment_start = start;
    d_at_start.swap(d_at_end);
    sample_filter(start + d_segment_len / 2, d_at_middle);
    sample_filter(start + d_segment_len, d_at_end);
    for (std::size_t k = 0; k < d_delays.size(); ++k) {
        d_slope[k] = parabola_slope(d_at_start[k], d_at_middle[k], d_at_end[k]);
        d_curve[k] = parabola_curve(d_at_start[k], d_at_middle[k], d_at_end[k]);
    }
}

void FadingTaps::add_echoes(const SampleHistory& input, int64_t time, Samples out)
{
    if (d_faders.empty())
        return;
    constexpr int tile = 16;
    for (std::size_t done = 0; done < out.size();) {
        const int offset = (time + done) % d_segment_len;
        const int size = std::min<std::size_t>(d_segment_len - offset, out.size() - done);
        enter_segment(time + done - offset);
        vectorized([=, x = input.at(time + done), y = floats(&out[done]),
                    step = 1.f / d_segment_len, delays = d_delays.data(), count = d_delays.size(),
                    start = floats(d_at_start.data()), slope = floats(d_slope.data()),
                    curve = floats(d_curve.data())] {
            for (int first = 0; first < size; first += tile) {
                alignas(64) float u[tile], re[tile] = {}, im[tile] = {};
#pragma omp simd
                for (int i = 0; i < tile; ++i)
                    u[i] = float(offset + first + i) * step;
                for (std::size_t k = 0; k < count; ++k) {
                    const float *x_re = x.re + first - delays[k], *x_im = x.im + first - delays[k];
                    const float start_re = start[2 * k], start_im = start[2 * k + 1];
                    const float slope_re = slope[2 * k], slope_im = slope[2 * k + 1];
                    const float curve_re = curve[2 * k], curve_im = curve[2 * k + 1];
#pragma omp simd
                    for (int i = 0; i < tile; ++i) {
                        const float h_re = start_re + u[i] * (slope_re + u[i] * curve_re);
                        const float h_im = start_im + u[i] * (slope_im + u[i] * curve_im);
                        re[i] = re[i] + h_re * x_re[i] - h_im * x_im[i];
                        im[i] = im[i] + h_re * x_im[i] + h_im * x_re[i];
                    }
                }
                const int kept = std::min(tile, size - first);
                for (int i = 0; i < kept; ++i) {
                    y[2 * (first + i)] += re[i];
                    y[2 * (first + i) + 1] += im[i];
                }
            }
        });
        done += size;
    }
}

} // namespace gr::otfs_window::kernel
