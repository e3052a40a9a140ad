// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/varying_taps.h"

#include "support/float_lanes.h"
#include "support/require.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{
namespace
{

// start + u · (slope + u · curve) passes through the three values at u = 0, ½ and 1.
template <class Value>
Value parabola_slope(Value start, Value middle, Value end)
{
    return 4.f * (middle - start) - (end - start);
}

template <class Value>
Value parabola_curve(Value start, Value middle, Value end)
{
    return 2.f * (end - start) - 4.f * (middle - start);
}

} // namespace

template <class Process>
VaryingTaps<Process>::VaryingTaps(const std::vector<Path>& taps, double sample_rate_hz,
                                  const std::function<Process(std::size_t, int)>& make_process)
{
    static_assert(padded_len >= interpolator_len + largest_lane_count - 1);
    constexpr double largest_turn_rad = 0.39;
    for (const Path& tap : taps) {
        const DelayFilter filter(tap.delay_samples);
        for (int k = 0; k < filter.len; ++k)
            d_delays.push_back(filter.first_delay + k);
        // At a length of 2, every sample is one of the parabola's points.
        while (d_segment_len > 2 &&
               2 * pi * tap.doppler_hz / sample_rate_hz * d_segment_len > largest_turn_rad)
            d_segment_len /= 2;
    }
    std::sort(d_delays.begin(), d_delays.end());
    d_delays.erase(std::unique(d_delays.begin(), d_delays.end()), d_delays.end());

    d_faders.reserve(taps.size());
    int plane_len = 0;
    for (const Path& tap : taps) {
        const DelayFilter filter(tap.delay_samples);
        const int first = std::lower_bound(d_delays.begin(), d_delays.end(), filter.first_delay) -
                          d_delays.begin();
        const int skipped = first % largest_lane_count;
        std::array<float, padded_len> padded_taps{};
        std::copy_n(filter.taps.begin(), filter.len, &padded_taps[skipped]);
        d_faders.push_back({make_process(d_faders.size(), d_segment_len / 2), padded_taps,
                            first - skipped, tap.delay_samples, filter});
        plane_len = std::max(plane_len, first - skipped + padded_len);
    }
    for (auto* coefficients : {&d_at_start, &d_at_middle, &d_at_end, &d_slope, &d_curve})
        coefficients->resize(2 * plane_len);
}

template <class Process>
void VaryingTaps<Process>::gains(std::size_t tap, int64_t time, Samples out)
{
    Process& process = d_faders[tap].process;
    const float step = 1.f / d_segment_len;
    int offset = time % d_segment_len;
    for (uint64_t knot = 2 * (time / d_segment_len); !out.empty(); knot += 2, offset = 0) {
        const gr_complex start = process.knot(knot), middle = process.knot(knot + 1);
        const gr_complex end = process.knot(knot + 2);
        const gr_complex slope = parabola_slope(start, middle, end);
        const gr_complex curve = parabola_curve(start, middle, end);
        const int count = std::min<std::size_t>(d_segment_len - offset, out.size());
        float* values = floats(out.data());
#pragma omp simd
        for (int i = 0; i < count; ++i) {
            const float u = float(offset + i) * step;
            values[2 * i] = start.real() + u * (slope.real() + u * curve.real());
            values[2 * i + 1] = start.imag() + u * (slope.imag() + u * curve.imag());
        }
        out = out.subspan(count);
    }
}

template <class Process>
void VaryingTaps<Process>::sample_filter(uint64_t knot, Coefficients& coefficients)
{
    std::fill(coefficients.begin(), coefficients.end(), 0);
    with_float_lanes([this, knot, planes = coefficients.data(),
                      plane_len = coefficients.size() / 2](auto lanes) {
        using Lanes = decltype(lanes);
        for (Fader& fader : d_faders) {
            const gr_complex gain = fader.process.knot(knot);
            float *re = planes + fader.first_coefficient, *im = re + plane_len;
            for (int k = 0; k < padded_len; k += Lanes::count) {
                typename Lanes::Vector taps, sum_re, sum_im;
                Lanes::load(taps, &fader.padded_taps[k]);
                Lanes::load(sum_re, re + k);
                Lanes::load(sum_im, im + k);
                Lanes::store(sum_re + gain.real() * taps, re + k);
                Lanes::store(sum_im + gain.imag() * taps, im + k);
            }
        }
    });
}

template <class Process>
void VaryingTaps<Process>::enter_segment(int64_t segment)
{
    if (d_segment == segment)
        return;
    if (d_segment != segment - 1)
        sample_filter(2 * segment, d_at_end);
    d_segment = segment;
    d_at_start.swap(d_at_end);
    sample_filter(2 * segment + 1, d_at_middle);
    sample_filter(2 * segment + 2, d_at_end);
#pragma omp simd
    for (std::size_t k = 0; k < d_slope.size(); ++k) {
        d_slope[k] = parabola_slope(d_at_start[k], d_at_middle[k], d_at_end[k]);
        d_curve[k] = parabola_curve(d_at_start[k], d_at_middle[k], d_at_end[k]);
    }
}

// `out` begins `offset` samples into the current segment, and ends within it.
template <class Process>
void VaryingTaps<Process>::filter(SampleHistory::Planes x, int offset, Samples out) const
{
    with_float_lanes([=, y = floats(out.data()), size = int(out.size()), step = 1.f / d_segment_len,
                      delays = d_delays.data(), count = d_delays.size(), start = d_at_start.data(),
                      slope = d_slope.data(), curve = d_curve.data(),
                      plane_len = d_slope.size() / 2](auto lanes) {
        using Lanes = decltype(lanes);
        using Vector = typename Lanes::Vector;
        constexpr int vectors = 2, tile = vectors * Lanes::count;
        static constexpr float ramp[largest_lane_count] = {0, 1, 2, 3, 4, 5, 6, 7};
        for (int first = 0; first < size; first += tile) {
            Vector u[vectors], re[vectors] = {}, im[vectors] = {};
            for (int v = 0; v < vectors; ++v) {
                Lanes::load(u[v], ramp);
                u[v] = (u[v] + float(offset + first + v * Lanes::count)) * step;
            }
            for (std::size_t k = 0, j = plane_len; k < count; ++k, ++j) {
                for (int v = 0; v < vectors; ++v) {
                    const Vector h_re = start[k] + u[v] * (slope[k] + u[v] * curve[k]);
                    const Vector h_im = start[j] + u[v] * (slope[j] + u[v] * curve[j]);
                    Vector x_re, x_im;
                    Lanes::load(x_re, x.re + first - delays[k] + v * Lanes::count);
                    Lanes::load(x_im, x.im + first - delays[k] + v * Lanes::count);
                    re[v] = re[v] + h_re * x_re - h_im * x_im;
                    im[v] = im[v] + h_re * x_im + h_im * x_re;
                }
            }
            float sum_re[tile], sum_im[tile];
            for (int v = 0; v < vectors; ++v) {
                Lanes::store(re[v], sum_re + v * Lanes::count);
                Lanes::store(im[v], sum_im + v * Lanes::count);
            }
            const int kept = std::min(tile, size - first);
#pragma omp simd
            for (int i = 0; i < kept; ++i) {
                y[2 * (first + i)] += sum_re[i];
                y[2 * (first + i) + 1] += sum_im[i];
            }
        }
    });
}

template <class Process>
void VaryingTaps<Process>::add_echoes(const SampleHistory& input, int64_t time, Samples out)
{
    while (!out.empty() && !d_faders.empty()) {
        const int offset = time % d_segment_len;
        const int count = std::min<std::size_t>(d_segment_len - offset, out.size());
        enter_segment(time / d_segment_len);
        filter(input.at(time), offset, out.first(count));
        time += count;
        out = out.subspan(count);
    }
}

template class VaryingTaps<JakesProcess>;
template class VaryingTaps<ReplayedGain>;

} // namespace gr::otfs_window::kernel
