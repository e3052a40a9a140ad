// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/rays.h"

#include "support/float_lanes.h"
#include "support/require.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{
namespace
{

constexpr int ray_tile = SampleHistory::largest_tile;

template <class Lanes>
void delay_tile(const DelayFilter& filter, const float* in, float* out)
{
    constexpr int vectors = 8;
    for (int first = 0; first < ray_tile; first += vectors * Lanes::count) {
        typename Lanes::Vector sums[vectors] = {}, values;
        for (int k = 0; k < filter.len; ++k) {
            for (int v = 0; v < vectors; ++v) {
                Lanes::load(values, in + first + v * Lanes::count - k);
                sums[v] += filter.taps[k] * values;
            }
        }
        for (int v = 0; v < vectors; ++v)
            Lanes::store(sums[v], out + first + v * Lanes::count);
    }
}

// `fill_phases(time, phases)` gives the ray's phase over one tile.
template <class FillPhases>
void add_turning_echo(const SampleHistory& input, const DelayFilter& filter, gr_complex gain,
                      int64_t time, Samples out, FillPhases fill_phases)
{
    const SampleHistory::Planes x = input.at(time - filter.first_delay);
    with_float_lanes([=, &filter, y = floats(out.data()), size = int64_t(out.size())](auto lanes) {
        using Lanes = decltype(lanes);
        alignas(64) uint32_t phases[ray_tile];
        alignas(64) float re[ray_tile], im[ray_tile], echo[2 * ray_tile];
        for (int64_t first = 0; first < size; first += ray_tile) {
            delay_tile<Lanes>(filter, x.re + first, re);
            delay_tile<Lanes>(filter, x.im + first, im);
            fill_phases(time + first, phases);
#pragma omp simd
            for (int i = 0; i < ray_tile; ++i) {
                const Phasor turn = phasor_of(phases[i]);
                const float gain_re = gain.real() * turn.re - gain.imag() * turn.im;
                const float gain_im = gain.real() * turn.im + gain.imag() * turn.re;
                echo[2 * i] = gain_re * re[i] - gain_im * im[i];
                echo[2 * i + 1] = gain_re * im[i] + gain_im * re[i];
            }
            const int kept = 2 * std::min<int64_t>(ray_tile, size - first);
#pragma omp simd
            for (int i = 0; i < kept; ++i)
                y[2 * first + i] += echo[i];
        }
    });
}

} // namespace

SteadyRay::SteadyRay(const Path& path, double sample_rate_hz)
    : d_path(path),
      d_phase_in_delay(phase_of(path.doppler_hz / sample_rate_hz * path.delay_samples)),
      d_filter(path.delay_samples)
{
    d_tone = {-d_phase_in_delay, phase_of(path.doppler_hz / sample_rate_hz)};
}

Path SteadyRay::path_from(int64_t time) const
{
    const double cycles = double(int64_t(d_tone.at(time) + d_phase_in_delay)) * 0x1p-64;
    return {d_path.gain * std::polar(1.0, 2 * pi * cycles), d_path.delay_samples,
            d_path.doppler_hz};
}

void SteadyRay::add_echo(const SampleHistory& input, int64_t time, Samples out) const
{
    add_turning_echo(input, d_filter, gr_complex(d_path.gain), time, out,
                     [tone = d_tone](int64_t first, uint32_t* phases) {
                         Phase phase = tone.at(first);
                         for (int i = 0; i < ray_tile; ++i, phase += tone.step)
                             phases[i] = coarse(phase);
                     });
}

TrainRay::TrainRay(const Train& train, double delay_samples, double sample_rate_hz)
    : d_train(train), d_delay_samples(delay_samples), d_speed_m_per_s(train.speed_kmh / 3.6),
      d_metres_per_sample(d_speed_m_per_s / sample_rate_hz), d_filter(delay_samples)
{
}

void TrainRay::place(double fraction)
{
    d_start_m = d_train.start_s ? *d_train.start_s * d_speed_m_per_s
                                : 2 * d_train.site_spacing_m * fraction;
}

// The integral of the Doppler is the change of range, in wavelengths.
uint32_t TrainRay::phase_at(int64_t time) const
{
    const double spacing_m = d_train.site_spacing_m, distance_m = d_train.track_distance_m;
    const auto range_m = [distance_m](double x) {
        return std::sqrt(distance_m * distance_m + x * x);
    };
    const double travelled_m = d_start_m + (double(time) - d_delay_samples) * d_metres_per_sample;
    const double legs = std::floor(travelled_m / spacing_m);
    const double closer_m =
        range_m(spacing_m / 2) - range_m((legs + 0.5) * spacing_m - travelled_m);
    const double mirror = int64_t(legs) % 2 ? -1 : 1;
    const double cycles = mirror * closer_m * d_train.max_doppler_hz / d_speed_m_per_s;
    return uint32_t(int64_t((cycles - std::floor(cycles)) * 0x1p32));
}

void TrainRay::gains(int64_t time, Samples out) const
{
    for (gr_complex& gain : out) {
        const Phasor turn = phasor_of(phase_at(time++));
        gain = {turn.re, turn.im};
    }
}

void TrainRay::add_echo(const SampleHistory& input, int64_t time, Samples out) const
{
    add_turning_echo(input, d_filter, 1, time, out, [this](int64_t first, uint32_t* phases) {
#pragma omp simd
        for (int i = 0; i < ray_tile; ++i)
            phases[i] = phase_at(first + i);
    });
}

} // namespace gr::otfs_window::kernel
