// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/resampler.h>

#include "channel/interpolator.h"
#include "channel/sample_history.h"
#include "support/float_lanes.h"
#include "support/require.h"

#include <algorithm>
#include <cmath>

namespace gr::otfs_window::kernel
{
namespace
{

// Kaiser's formulas, for 70 dB with a transition from 0.44 to 0.56 of the lower rate.
constexpr double resampler_span = 36, resampler_beta = 6.76;
// Interpolating between 128 phases of the lower rate errs by (2π · 0.44 / 128)² / 8, or −85 dB.
constexpr int interpolated_phase_count = 128;
// The table then stays in the second-level cache. A 125 MHz clock needs 625 phases of 40 taps.
constexpr int largest_exact_table_len = 1 << 16;
// What every ratio above 0.9 comes to, and so worth a loop that is unrolled.
constexpr int usual_tap_count = 40;

int resampler_tap_count(double input_rate_hz, double output_rate_hz)
{
    const double ratio = output_rate_hz / input_rate_hz;
    if (!(input_rate_hz > 0 && ratio >= 1.0 / Resampler::largest_ratio &&
          ratio <= Resampler::largest_ratio))
        throw std::invalid_argument("cannot resample from " + to_text(input_rate_hz) + " to " +
                                    to_text(output_rate_hz) +
                                    " samples/s; the rates may differ by a factor of at most " +
                                    to_text(Resampler::largest_ratio));
    const double vectors = resampler_span / std::min(ratio, 1.0) / largest_lane_count;
    return largest_lane_count * int(std::ceil(vectors));
}

/*! How many outputs there are before their places between the inputs repeat; 0 if too many. */
int exact_phase_count(double inputs_per_output, int tap_count)
{
    for (int count = 1; count * tap_count <= largest_exact_table_len; ++count) {
        if (std::abs(std::remainder(count * inputs_per_output, 1.0)) < 1e-11)
            return count;
    }
    return 0;
}

/*! Sums each run of `run_len` neighbours among the first count · run_len values. */
template <int run_len, int count>
void sum_runs(const float* values, float* sums)
{
    if constexpr (run_len == 1) {
        std::copy_n(values, count, sums);
    } else {
        alignas(64) std::array<float, count * run_len / 2> pairs;
#pragma omp simd
        for (std::size_t i = 0; i < pairs.size(); ++i)
            pairs[i] = values[2 * i] + values[2 * i + 1];
        sum_runs<run_len / 2, count>(pairs.data(), sums);
    }
}

} // namespace

Resampler::Resampler(double input_rate_hz, double output_rate_hz)
    : StreamChannel(resampler_tap_count(input_rate_hz, output_rate_hz)),
      d_inputs_per_output(input_rate_hz / output_rate_hz),
      d_tap_count(resampler_tap_count(input_rate_hz, output_rate_hz)),
      d_phase_count(exact_phase_count(d_inputs_per_output, d_tap_count)),
      d_interpolating(d_phase_count == 0)
{
    d_step.whole = int64_t(d_inputs_per_output);
    d_step.fraction = uint64_t((d_inputs_per_output - double(d_step.whole)) * 0x1p64);

    const double band = std::min(1 / d_inputs_per_output, 1.0);
    if (d_interpolating)
        d_phase_count = int(std::ceil(band * interpolated_phase_count));
    const int centre = d_tap_count / 2 - 1;
    // The filter is even, so the table reads the same backwards.
    d_phases.resize((d_phase_count + 1) * d_tap_count);
    for (std::size_t i = 0; i < d_phases.size() / 2; ++i) {
        const int phase = int(i) / d_tap_count, k = int(i) % d_tap_count;
        const double time = k - centre - double(phase) / d_phase_count;
        d_phases[i] = d_phases[d_phases.size() - 1 - i] =
            band * windowed_sinc(band * time, band * d_tap_count, resampler_beta);
    }
}

void Resampler::restart(uint64_t, uint64_t)
{
    restart_input();
    d_next = {};
}

double Resampler::lag_of(std::size_t ahead, int64_t input_time) const
{
    return double(d_next.whole - input_time) + double(d_next.fraction) * 0x1p-64 +
           double(ahead) * d_inputs_per_output;
}

std::size_t Resampler::outputs_before(int64_t input_time) const
{
    // With a ratio such as 25/24, rounding must not decide on an output that falls on an input.
    constexpr double rounding = 1e-5;
    return std::max(std::ceil(-lag_of(0, input_time) / d_inputs_per_output - rounding), 0.0);
}

int Resampler::lookahead() const { return d_inputs_per_output == 1 ? 0 : d_tap_count / 2; }

// Summing across a vector costs as much as the filter, so a tile of outputs does it together.
template <class Lanes, bool interpolating, int known_tap_count>
void Resampler::filter(Samples out)
{
    using Vector = typename Lanes::Vector;
    constexpr int tile_len = 32;
    alignas(64) std::array<float, 2 * tile_len * Lanes::count> partial{};
    alignas(64) std::array<float, 2 * tile_len> sums;

    const int tap_count = known_tap_count ? known_tap_count : d_tap_count;
    const uint64_t phase_count = d_phase_count;
    const float* const phases = d_phases.data();
    const Position step = d_step;
    const SampleHistory::Planes window = input().at(d_next.whole - (tap_count / 2 - 1));
    Position next{0, d_next.fraction};
    for (std::size_t done = 0; done < out.size(); done += tile_len) {
        const int count = std::min<std::size_t>(tile_len, out.size() - done);
        for (int i = 0; i < count; ++i) {
            // In units of 2⁻³² phase. An exact phase is the nearest, since the step is rounded.
            const uint64_t place =
                (next.fraction >> 32) * phase_count + (interpolating ? 0 : 1U << 31);
            const float* phase = phases + (place >> 32) * tap_count;
            Vector re{}, im{};
#pragma GCC unroll 5
            for (int k = 0; k < tap_count; k += Lanes::count) {
                Vector taps, in_re, in_im;
                Lanes::load(taps, phase + k);
                if constexpr (interpolating) {
                    Vector following;
                    Lanes::load(following, phase + tap_count + k);
                    taps += float(uint32_t(place)) * 0x1p-32f * (following - taps);
                }
                Lanes::load(in_re, window.re + next.whole + k);
                Lanes::load(in_im, window.im + next.whole + k);
                re += taps * in_re;
                im += taps * in_im;
            }
            Lanes::store(re, &partial[2 * i * Lanes::count]);
            Lanes::store(im, &partial[(2 * i + 1) * Lanes::count]);
            next.fraction += step.fraction;
            next.whole += step.whole + (next.fraction < step.fraction);
        }
        sum_runs<Lanes::count, 2 * tile_len>(partial.data(), sums.data());
        std::copy_n(sums.data(), 2 * count, floats(out.data() + done));
    }
    d_next = {d_next.whole + next.whole, next.fraction};
}

int64_t Resampler::produce(Samples out)
{
    if (d_inputs_per_output == 1) {
        vectorized(
            [in = input().at(d_next.whole), values = floats(out.data()), count = out.size()] {
#pragma omp simd
                for (std::size_t i = 0; i < count; ++i) {
                    values[2 * i] = in.re[i];
                    values[2 * i + 1] = in.im[i];
                }
            });
        d_next.whole += int64_t(out.size());
    } else {
        with_float_lanes([this, out](auto lanes) {
            using Lanes = decltype(lanes);
            if (d_tap_count == usual_tap_count)
                d_interpolating ? filter<Lanes, true, usual_tap_count>(out)
                                : filter<Lanes, false, usual_tap_count>(out);
            else
                d_interpolating ? filter<Lanes, true, 0>(out) : filter<Lanes, false, 0>(out);
        });
    }
    return d_next.whole;
}

} // namespace gr::otfs_window::kernel
