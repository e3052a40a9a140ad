// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/known_signal_meter.h"

#include "format/burst_format.h"
#include "support/require.h"
#include "waveform/subcarriers.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::otfs_window::kernel
{

KnownSignalMeter::KnownSignalMeter(const FrameBurst& burst)
    : d_preamble(burst.preamble), d_sent_power(burst.power),
      d_window_len(delay_window_len(burst.air)), d_bin_samples(burst.air.samples_per_delay_bin()),
      d_to_bins(1, d_preamble.period, BatchFft::each_row, BatchFft::forward),
      d_to_lags(1, d_preamble.period, BatchFft::each_row, BatchFft::inverse),
      d_bins(d_preamble.period), d_known_bins(d_bins.size()), d_previous(d_bins.size()),
      d_lags(d_bins.size()), d_taper(d_bins.size())
{
    // sin⁴ has a main lobe of ±3 delay bins, and sidelobes that start at −47 dB and fall fast.
    const int tones = d_preamble.tone_count, period = d_preamble.period;
    for (int i = 0; i < tones; ++i)
        d_taper[(i - tones / 2 + period) % period] = std::pow(std::sin(pi * i / tones), 4);
}

gr_complex KnownSignalMeter::correlation(ConstSamples known, std::size_t first)
{
    d_products.resize(known.size());
    multiply_conjugate(known, ConstSamples(d_aligned).subspan(first), d_products);
    return std::reduce(d_products.begin(), d_products.end());
}

Alignment KnownSignalMeter::refine(ConstSamples received, ConstSamples known, Alignment guess,
                                   int reach)
{
    const auto extract = [&](double offset, std::size_t count) {
        d_aligned.resize(count);
        d_retimer.extract(received, {guess.start + offset, guess.step, guess.cycles_per_sample}, 1,
                          d_aligned);
    };
    extract(-reach, known.size() + 2 * reach);
    int best_lag = reach;
    float best = 0;
    for (int lag = 0; lag <= 2 * reach; ++lag) {
        if (const float size = std::abs(correlation(known, lag)); size > best) {
            best = size;
            best_lag = lag;
        }
    }
    guess.start += best_lag - reach;

    // A parabola's error falls with the cube of the distance, so three rounds leave none.
    const std::size_t half = known.size() / 2;
    const double spacing = d_bin_samples / 4;
    for (int round = 0; round < 3; ++round) {
        const auto size_at = [&](double offset) {
            extract(offset, known.size());
            return double(std::abs(correlation(known, 0)));
        };
        const double before = size_at(-spacing), after = size_at(spacing), here = size_at(0);
        const std::complex<double> early = correlation(known.first(half), 0),
                                   late = correlation(known.subspan(half), half);
        guess.cycles_per_sample += std::arg(late * std::conj(early)) / (2 * pi * half);
        if (const double bend = 2 * here - before - after; bend > 0)
            guess.start += spacing * std::clamp((after - before) / (2 * bend), -2.0, 2.0);
    }
    return guess;
}

KnownSignalMeter::PathFit KnownSignalMeter::fit_path(ConstSamples received, ConstSamples known,
                                                     const Alignment& alignment)
{
    d_aligned.resize(known.size());
    d_retimer.extract(received, alignment, 1, d_aligned);
    const gr_complex gain = correlation(known, 0) / energy(known);
    add_scaled(known, -gain, d_aligned);
    const int period = d_preamble.period, periods = known.size() / period;
    double residual = 0;
    for (int i = 0; i < periods; ++i) {
        d_to_bins.execute(&d_aligned[i * period], d_bins.data());
        multiply(d_preamble.chirp, d_bins, d_bins);
        residual += double(energy(d_bins)) / (periods * period * d_preamble.tone_count);
    }
    return {std::norm(gain), residual};
}

ConstSamples KnownSignalMeter::period_channel(ConstSamples received, ConstSamples known)
{
    d_to_bins.execute(received.data(), d_bins.data());
    d_to_bins.execute(known.data(), d_known_bins.data());
    multiply_conjugate(d_known_bins, d_bins, d_bins);
    scale(d_bins, 1.f / (d_bins.size() * d_bins.size()), d_bins);
    return d_bins;
}

gr_complex KnownSignalMeter::phase_advance(ConstSamples received, ConstSamples known,
                                           const Alignment& alignment)
{
    const std::size_t period = d_bins.size();
    d_aligned.resize(known.size());
    d_retimer.extract(received, alignment, 1, d_aligned);
    gr_complex sum = 0;
    for (std::size_t i = 0; i < known.size() / period; ++i) {
        const ConstSamples channel =
            period_channel(row_of(d_aligned, i, period), row_of(known, i, period));
        multiply_conjugate(d_previous, channel, d_previous);
        sum += i > 0 ? std::reduce(d_previous.begin(), d_previous.end()) : 0;
        std::copy(channel.begin(), channel.end(), d_previous.begin());
    }
    return sum;
}

KnownSignalMeter::Levels KnownSignalMeter::levels(ConstSamples received, const Alignment& preamble)
{
    // Starting within the first period keeps every echo, and every filter's ringing, cyclic.
    const int period = d_preamble.period, periods = d_preamble.chirp_repeats - 1;
    const int skipped = period / 2 + d_window_len / 2;
    d_aligned.resize(periods * period);
    d_retimer.extract(received,
                      {preamble.start + skipped, preamble.step, preamble.cycles_per_sample}, 1,
                      d_aligned);

    // The lags half a period from the channel's middle hold only noise. They begin five bins from
    // its ends, clear of the taper's main lobe.
    const int quiet_len = std::max(period - d_window_len - int(10 * d_bin_samples), period / 8);
    const int first_quiet = d_window_len / 2 - skipped + period / 2 - quiet_len / 2 + period;
    double tone_power = 0, quiet_power = 0, taper_energy = 0;
    for (int i = 0; i < periods; ++i) {
        d_to_bins.execute(&d_aligned[i * period], d_bins.data());
        multiply_conjugate(d_preamble.chirp, d_bins, d_bins);
        scale(d_bins, 1 / std::sqrt(float(period)), d_bins);
        tone_power += double(energy(d_bins)) / (periods * d_preamble.tone_count);
        weigh(d_bins, d_taper, d_bins);
        d_to_lags.execute(d_bins.data(), d_lags.data());
        for (int lag = first_quiet; lag < first_quiet + quiet_len; ++lag)
            quiet_power += double(std::norm(d_lags[lag % period])) / (periods * quiet_len);
    }
    for (const float weight : d_taper)
        taper_energy += weight * weight;

    // No preamble is found 10 dB below the noise, so less than that is the estimate's own error.
    const double noise_variance = quiet_power / taper_energy + 1e-30;
    const double signal_power = std::max(tone_power - noise_variance, noise_variance / 10);
    return {signal_power * d_preamble.tone_count / (period * d_sent_power), noise_variance};
}

} // namespace gr::otfs_window::kernel
