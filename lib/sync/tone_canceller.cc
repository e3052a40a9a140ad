// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/tone_canceller.h"

#include "format/burst_format.h"
#include "format/pilot_samples.h"
#include "support/require.h"
#include "support/rotation.h"
#include "support/simd.h"
#include "waveform/subcarriers.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{
namespace
{

constexpr int band_bins = 64;    // over which the signal's spectrum is taken as flat
constexpr int runs_per_fft = 16; // a spur turns little in one run, once its bin is known

int spur_fft_len(std::size_t sample_count)
{
    int length = 4096;
    while (std::size_t(length) > sample_count)
        length /= 2;
    return length;
}

bool any_above(float least, const float* band_powers)
{
    int count = 0;
#pragma omp simd reduction(+ : count)
    for (int bin = 0; bin < band_bins; ++bin)
        count += band_powers[bin] > least;
    return count > 0;
}

void subtract_constant(gr_complex constant, Samples values)
{
    vectorized([constant, x = floats(values.data()), count = values.size()] {
#pragma omp simd
        for (std::size_t i = 0; i < count; ++i) {
            x[2 * i] -= constant.real();
            x[2 * i + 1] -= constant.imag();
        }
    });
}

} // namespace

ToneCanceller::ToneCanceller(std::size_t sample_count, float oversampling)
    : d_gate(sample_count, 1), d_open_runs{{0, int(sample_count)}},
      d_open_count(float(sample_count)), d_oversampling(oversampling),
      d_fft_len(spur_fft_len(d_gate.size())),
      d_fft(1, d_fft_len, BatchFft::each_row, BatchFft::forward), d_gated(d_gate.size()),
      d_work(d_gate.size()), d_run_sums(d_gate.size() / std::max(d_fft_len / runs_per_fft, 1)),
      d_powers(d_fft_len), d_band_powers(d_fft_len / band_bins)
{
}

ToneCanceller::ToneCanceller(const FrameFormat& frame, int margin)
    : ToneCanceller(frame.frame_len() + 2 * margin, float(frame.samples_per_delay_bin()))
{
    d_open_runs.clear();
    d_open_count = 0;
    const PilotExtent pilot(frame);
    const int closed_len = pilot.count + delay_window_len(frame) + 2 * margin;
    for (int n = 0; !frame.has_lattice() && n < frame.doppler_bins(); ++n) {
        const int first = frame.symbol_start(n) + pilot.first;
        for (int t = std::max(first, 0); t < std::min<int>(first + closed_len, d_gate.size()); ++t)
            d_gate[t] = 0;
    }
    for (std::size_t t = 0; t < d_gate.size(); ++t) {
        if (d_gate[t] == 0)
            continue;
        if (t == 0 || d_gate[t - 1] == 0)
            d_open_runs.emplace_back(t, 0);
        ++d_open_runs.back().second;
        ++d_open_count;
    }
}

void ToneCanceller::cancel(Samples samples)
{
    // Symbols that are nearly all pilot leave too little to measure in.
    if (d_open_count < 0.15f * d_gate.size())
        return;
    cancel_dc(samples);
    constexpr int most_spurs = 3;
    for (int count = 0; count < most_spurs; ++count) {
        weigh(samples, d_gate, Samples(d_gated).first(d_fft_len));
        const std::optional<double> spur = find_spur();
        if (!spur)
            return;
        weigh(samples, d_gate, d_gated);
        subtract_spur(refine_spur(*spur), samples);
    }
}

void ToneCanceller::cancel_dc(Samples samples)
{
    std::complex<double> mean = 0;
    double power = 0;
    for (const auto& [first, count] : d_open_runs) {
        const ConstSamples run = samples.subspan(first, count);
        mean += sum_of(run) / d_open_count;
        power += energy(run) / d_open_count;
    }
    const double variance =
        (std::max(power - std::norm(mean), 1e-6 * power) + 1e-30) * d_oversampling / d_open_count;

    constexpr double significant = 12, memory = 0.95;
    const double kept = memory * d_dc_precision;
    const bool changed = std::norm(mean - d_dc) * kept > significant * (1 + variance * kept);
    d_dc_precision = (changed ? 0 : kept) + 1 / variance;
    d_dc = changed || kept == 0 ? mean : d_dc + (mean - d_dc) / (variance * d_dc_precision);
    if (std::norm(d_dc) * d_dc_precision > significant)
        subtract_constant(gr_complex(d_dc), samples);
}

std::optional<double> ToneCanceller::find_spur()
{
    const int bands = d_band_powers.size();
    if (bands < 4)
        return {};
    d_fft.execute(d_gated.data(), d_work.data());
    std::fill(d_powers.begin(), d_powers.end(), 0);
    add_power(Samples(d_work).first(d_fft_len), d_powers);
    float total = 0;
    for (int band = 0; band < bands; ++band)
        total += d_band_powers[band] = energy(row_of(d_work, band, band_bins));

    // Noise-like bins exceed their level 18 times with a probability of 1.5e-8.
    constexpr float significant = 18;
    float strongest = 4 * total / d_fft_len;
    std::optional<double> found;
    for (int band = 0; band < bands; ++band) {
        const float beside =
            std::max(d_band_powers[(band + 1) % bands], d_band_powers[(band + bands - 1) % bands]);
        const float least = significant * beside / band_bins;
        if (!any_above(std::max(least, strongest), &d_powers[band * band_bins]))
            continue;
        for (int bin = band * band_bins; bin < (band + 1) * band_bins; ++bin) {
            if (d_powers[bin] <= least || d_powers[bin] <= strongest)
                continue;
            float rest = d_band_powers[band];
            for (int near = bin - 1; near <= bin + 1; ++near)
                rest -= near >= 0 && near / band_bins == band ? d_powers[near] : 0;
            if (d_powers[bin] > significant * rest / band_bins) {
                strongest = d_powers[bin];
                found = double(bin) / d_fft_len;
            }
        }
    }
    return found;
}

double ToneCanceller::refine_spur(double cycles_per_sample)
{
    const int run_len = d_fft_len / runs_per_fft;
    Rotation(-cycles_per_sample).apply(d_gated, d_work);
    for (std::size_t run = 0; run < d_run_sums.size(); ++run)
        d_run_sums[run] = sum_of(row_of(d_work, run, run_len));
    const auto strength = [&](double offset) {
        const std::complex<double> step = std::polar(1.0, 2 * pi * offset * run_len);
        std::complex<double> sum = 0;
        for (const gr_complex value : d_run_sums)
            sum = sum * step + std::complex<double>(value);
        return std::norm(sum);
    };

    double best = 0, best_strength = 0, step = 0.25 / d_gate.size();
    int reach = int(1 / (step * d_fft_len));
    for (int round = 0; round < 5; ++round, step /= 4, reach = 3) {
        const double centre = best;
        for (int i = -reach; i <= reach; ++i) {
            if (const double value = strength(centre + i * step); value > best_strength) {
                best_strength = value;
                best = centre + i * step;
            }
        }
    }
    return cycles_per_sample + best;
}

void ToneCanceller::subtract_spur(double cycles_per_sample, Samples samples)
{
    Rotation(-cycles_per_sample).apply(d_gated, d_work);
    const gr_complex amplitude = sum_of(d_work) / d_open_count;
    std::fill(d_work.begin(), d_work.end(), amplitude);
    Rotation(cycles_per_sample).apply(d_work, d_work);
    combine(1, samples, -1, d_work, samples);
}

} // namespace gr::otfs_window::kernel
