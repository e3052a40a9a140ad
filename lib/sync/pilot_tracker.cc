// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/pilot_tracker.h"

#include "format/burst_format.h"
#include "format/pilot_samples.h"
#include "support/require.h"
#include "support/rotation.h"
#include "waveform/subcarriers.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{
namespace
{

// The ranges that serve are from simulation: within them, packet loss on `vehicular` in EVA at
// 1,853 Hz moves by at most one packet, for QPSK at −2 dB, 16QAM at 10 dB and 64QAM at 22 dB.

// The weight of earlier frames in the profiles. 0 to 0.8 serve, for QPSK packets of several frames.
constexpr float profile_memory = 0.5f;
// Of the pilot's mean power: limits the inverse filter's gain to 17 dB. 0.005 to 0.08 serve.
constexpr float inverse_regularisation = 0.02f;
// A Doppler bin holds a path above this many times the lower quartile. 2 to 4 serve; 8 loses a
// sixth more packets at −2 dB.
constexpr float doppler_floor_factor = 4;
// A lag holds a path above this many times its floor. 2.5 to 10 serve.
constexpr float delay_floor_factor = 5;
// Paths count down to 27 and 25 dB below the strongest, which is just above the −31.5 dB sidelobes
// of the Hann tapers. A quarter to four times these serve.
constexpr float doppler_dynamic_range = 0.002f, delay_dynamic_range = 0.003f;
// The map has two bins for each independent one, so fewer than this give no usable floor.
constexpr int fewest_floor_bins = 6;

int power_of_two_from(int least)
{
    int size = 1;
    while (size < least)
        size *= 2;
    return size;
}

int wrapped_index(int index, int size) { return (index % size + size) % size; }

/*! The ends of a profile's non-zero part. On a cyclic profile `last` may pass its end. */
struct Support {
    int first, last;
    double centroid;
};

/*! Of the part that lies in the `width` neighbouring entries with the most power. */
std::optional<Support> strongest_support(Span<const float> profile, int width, bool cyclic)
{
    const int size = profile.size();
    double sum = 0, best_sum = 0;
    int best_start = 0;
    for (int end = 0; end < (cyclic ? size + width - 1 : size); ++end) {
        sum += profile[end % size];
        sum -= end >= width ? profile[end - width] : 0;
        if (end >= width - 1 && sum > best_sum) {
            best_sum = sum;
            best_start = end - width + 1;
        }
    }
    if (!(best_sum > 0))
        return {};
    Support support{best_start + width, best_start, 0};
    for (int i = best_start; i < best_start + width; ++i) {
        if (profile[i % size] > 0) {
            support.first = std::min(support.first, i);
            support.last = i;
            support.centroid += i * double(profile[i % size]) / best_sum;
        }
    }
    return support;
}

void keep_above(float least, Span<const float> profile, Span<float> out)
{
    for (std::size_t i = 0; i < profile.size(); ++i)
        out[i] = profile[i] > least ? profile[i] : 0;
}

float largest_of(Span<const float> values)
{
    return *std::max_element(values.begin(), values.end());
}

} // namespace

PilotTracker::PilotTracker(const FrameFormat& frame, const Window& tx_window)
    : d_frame(frame), d_window_len(delay_window_len(d_frame)), d_margin(d_window_len / 2 + 2),
      d_lag_count(d_window_len + 2 * d_margin + 1), d_doppler_count(2 * d_frame.doppler_bins()),
      d_doppler_width(std::min(4 * d_frame.max_doppler_bins() + 3, d_doppler_count)),
      d_first_sample(PilotExtent(d_frame).first),
      d_sample_count(PilotExtent(d_frame).count + d_lag_count - 1),
      d_fft_len(power_of_two_from(d_sample_count)),
      d_to_bins(d_frame.doppler_bins(), d_fft_len, BatchFft::each_row, BatchFft::forward),
      d_to_lags(d_frame.doppler_bins(), d_fft_len, BatchFft::each_row, BatchFft::inverse),
      d_to_doppler(d_doppler_count, d_lag_count, BatchFft::each_column, BatchFft::forward),
      d_filters(d_frame.doppler_bins() * d_fft_len), d_turns(d_sample_count),
      d_cut(d_filters.size()), d_bins(d_filters.size()), d_lags(d_filters.size()),
      d_time_lags(d_doppler_count * d_lag_count), d_doppler_lags(d_time_lags.size()),
      d_map(d_time_lags.size()), d_lag_powers(d_lag_count), d_lag_floors(d_lag_count),
      d_scratch(std::max(d_lag_count, d_doppler_count)), d_doppler_profile(d_doppler_count),
      d_delay_profile(d_lag_count)
{
    design_filters(tx_window);
}

// The pilot's inverse, under Hann tapers so that a strong path's sidelobes hide no weak one.
void PilotTracker::design_filters(const Window& tx_window)
{
    const int rows = d_frame.doppler_bins();
    const Buffer<gr_complex> sent = pilot_samples(d_frame, tx_window);
    for (int n = 0; n < rows; ++n) {
        for (int i = 0; i < PilotExtent(d_frame).count; ++i) {
            const int t = d_frame.symbol_start(n) + d_first_sample + i;
            d_cut[n * d_fft_len + i] = t >= 0 && t < d_frame.frame_len() ? sent[t] : 0;
        }
    }
    d_to_bins.execute(d_cut.data(), d_bins.data());
    const float mean_power = energy(d_bins) / d_bins.size();
    for (int bin = 0; bin < d_fft_len; ++bin) {
        float power = 0;
        for (int n = 0; n < rows; ++n)
            power += std::norm(d_bins[n * d_fft_len + bin]) / rows;
        const double from_centre =
            std::min(bin, d_fft_len - bin) * d_frame.samples_per_delay_bin() / d_fft_len;
        const double band_taper =
            d_frame.fractional_delay() ? std::pow(std::cos(pi * std::min(from_centre, 0.5)), 2) : 1;
        for (int n = 0; n < rows; ++n) {
            const double time_taper = std::pow(std::sin(pi * (n + 1) / (rows + 1)), 2);
            const double weight = band_taper * time_taper /
                                  (power + inverse_regularisation * mean_power) / d_filters.size();
            d_filters[n * d_fft_len + bin] = std::conj(d_bins[n * d_fft_len + bin]) * float(weight);
        }
    }
}

void PilotTracker::restart(double cycles_per_sample)
{
    d_acquired_cycles = cycles_per_sample;
    d_doppler_centre = 0;
    std::fill(d_doppler_profile.begin(), d_doppler_profile.end(), 0);
    std::fill(d_delay_profile.begin(), d_delay_profile.end(), 0);
    std::fill(d_turns.begin(), d_turns.end(), 1);
    Rotation(-cycles_per_sample).apply(d_turns, d_turns);
}

void PilotTracker::add_to_map(ConstSamples samples)
{
    std::fill(d_cut.begin(), d_cut.end(), 0);
    for (int n = 0; n < d_frame.doppler_bins(); ++n) {
        const int first = d_frame.symbol_start(n) + d_first_sample, skipped = std::max(-first, 0);
        const int count = std::min(d_sample_count, int(samples.size()) - first) - skipped;
        multiply(samples.subspan(first + skipped), Samples(d_turns).subspan(skipped),
                 row_of(d_cut, n, d_fft_len).subspan(skipped, count));
    }
    d_to_bins.execute(d_cut.data(), d_bins.data());
    multiply(d_bins, d_filters, d_bins);
    d_to_lags.execute(d_bins.data(), d_lags.data());
    std::fill_n(d_time_lags.begin(), d_time_lags.size() / 2, 0);
    for (int n = 0; n < d_frame.doppler_bins(); ++n) {
        const gr_complex turn(
            std::polar(1.0, -2 * pi * d_acquired_cycles * n * d_frame.symbol_len()));
        add_scaled(row_of(d_lags, n, d_fft_len), turn, row_of(d_time_lags, n, d_lag_count));
    }
    d_to_doppler.execute(d_time_lags.data(), d_doppler_lags.data());
    add_power(d_doppler_lags, d_map);
}

void PilotTracker::add_map_row(int doppler_bin, Span<float> sums) const
{
    const float* row = &d_map[doppler_bin * d_lag_count];
#pragma omp simd
    for (std::size_t lag = 0; lag < sums.size(); ++lag)
        sums[lag] += row[lag];
}

double PilotTracker::place_doppler()
{
    // Lags count by their power, so that those with only noise or data in them count for little.
    std::fill(d_lag_powers.begin(), d_lag_powers.end(), 0);
    for (int k = 0; k < d_doppler_count; ++k)
        add_map_row(k, d_lag_powers);
    const float unit = 1 / (largest_of(d_lag_powers) + 1e-36f);
    for (float& power : d_lag_powers)
        power *= unit;
    for (int k = 0; k < d_doppler_count; ++k) {
        const float *row = &d_map[k * d_lag_count], *weights = d_lag_powers.data();
        float sum = 0;
#pragma omp simd reduction(+ : sum)
        for (int lag = 0; lag < d_lag_count; ++lag)
            sum += row[lag] * weights[lag];
        d_doppler_profile[k] = profile_memory * d_doppler_profile[k] + sum;
    }

    const Span<float> kept = Span<float>(d_scratch).first(d_doppler_count);
    std::copy(d_doppler_profile.begin(), d_doppler_profile.end(), kept.begin());
    float* quartile = kept.begin() + d_doppler_count / 4;
    std::nth_element(kept.begin(), quartile, kept.end());
    keep_above(std::max(doppler_floor_factor * *quartile, doppler_dynamic_range * largest_of(kept)),
               d_doppler_profile, kept);
    if (const auto support = strongest_support(kept, d_doppler_width, true)) {
        // Room to spare goes toward the centroid, where the carriers interfere least.
        const double middle = (support->first + support->last) / 2.0;
        const double spare =
            std::max(d_doppler_width - 1 - support->last + support->first, 2) / 4.0;
        const double centre = middle + std::clamp(support->centroid - middle, -spare, spare);
        d_doppler_centre += std::remainder(centre - d_doppler_centre, d_doppler_count);
    }
    return d_acquired_cycles + d_doppler_centre / d_doppler_count / d_frame.symbol_len();
}

int PilotTracker::place_delay()
{
    // Noise and data fill every Doppler bin, so the bins that no path reaches give a lag's floor.
    std::fill(d_lag_powers.begin(), d_lag_powers.end(), 0);
    std::fill(d_lag_floors.begin(), d_lag_floors.end(), 0);
    const int first_bin = int(std::lround(d_doppler_centre)) - d_doppler_width / 2;
    for (int i = 0; i < d_doppler_count; ++i)
        add_map_row(wrapped_index(first_bin + i, d_doppler_count),
                    i < d_doppler_width ? d_lag_powers : d_lag_floors);
    const int floor_bins = d_doppler_count - d_doppler_width;
    const float bin_ratio =
        floor_bins < fewest_floor_bins ? 0 : float(d_doppler_width) / floor_bins;
    for (int lag = 0; lag < d_lag_count; ++lag) {
        const float floor = bin_ratio / 3 *
                            (d_lag_floors[std::max(lag - 1, 0)] + d_lag_floors[lag] +
                             d_lag_floors[std::min(lag + 1, d_lag_count - 1)]);
        d_delay_profile[lag] =
            profile_memory * d_delay_profile[lag] +
            (d_lag_powers[lag] > delay_floor_factor * floor ? d_lag_powers[lag] : 0);
    }

    const Span<float> kept = Span<float>(d_scratch).first(d_lag_count);
    keep_above(delay_dynamic_range * largest_of(d_delay_profile), d_delay_profile, kept);
    const auto support = strongest_support(kept, d_window_len + 1, false);
    if (!support)
        return 0;
    // Echoes too weak to see are more often late than early.
    const int lead = (d_window_len - support->last + support->first + 1) / 3;
    return std::clamp(support->first - lead - d_margin, -d_margin, d_margin);
}

PilotTracker::Fix PilotTracker::track_antennas(Span<const ConstSamples> samples)
{
    std::fill(d_map.begin(), d_map.end(), 0);
    for (const ConstSamples& antenna : samples)
        add_to_map(antenna);
    const double cycles_per_sample = place_doppler();
    const int shift = place_delay();
    const int strongest_lag =
        std::max_element(d_lag_powers.begin(), d_lag_powers.end()) - d_lag_powers.begin();

    // The next frame is expected on this one's timing.
    std::copy(d_delay_profile.begin(), d_delay_profile.end(), d_scratch.begin());
    for (int lag = 0; lag < d_lag_count; ++lag) {
        const int before = lag + shift;
        d_delay_profile[lag] = before >= 0 && before < d_lag_count ? d_scratch[before] : 0;
    }
    return {shift, strongest_lag - d_margin, cycles_per_sample};
}

} // namespace gr::otfs_window::kernel
