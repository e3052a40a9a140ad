// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/delay_grid_tracker.h"

#include "format/pilot_samples.h"
#include "support/require.h"
#include "support/rotation.h"
#include "waveform/subcarriers.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{
namespace
{

// PilotTracker's tapers widen a path by two bins either way, so it can misplace a channel that
// fills the range of delays by that much.
constexpr int largest_correction_bins = 2;
// The best of these is within an eighth of a bin, and each step then gains more than a factor of 2.
constexpr std::array starting_fractions{0.0, -0.25, 0.25, 0.5};
constexpr int newton_steps = 3;
// ε over the median cell: noise exceeds it in one cell of 16, so it weighs those cells evenly.
constexpr float sparsity_floor_factor = 4;
// A cell holds a path above this many times the power of data and noise, which pass it with
// probability e⁻⁶ = 0.25%.
constexpr float path_factor = 6;
// The sine taper's first sidelobe is at −23 dB, so a peak counts from −20 dB.
constexpr float sidelobe_share = 0.01f;
// Of the pilot's mean power, as in PilotTracker.
constexpr float pilot_regularisation = 0.02f;

} // namespace

DelayGridTracker::DelayGridTracker(const FrameFormat& frame, const Window& tx_window)
    : d_frame(frame), d_coarse(frame, tx_window),
      d_rows(std::min(2 * frame.max_doppler_bins() + 3, frame.doppler_bins())),
      d_side_columns(
          std::min(largest_correction_bins, (frame.delay_bins() - frame.max_delay_bins() - 1) / 2)),
      d_columns(frame.max_delay_bins() + 1 + 2 * d_side_columns), d_multicarrier(frame),
      d_to_doppler(frame.doppler_bins(), frame.delay_bins(), BatchFft::each_column,
                   BatchFft::forward),
      d_to_delay(d_rows, frame.delay_bins(), BatchFft::each_row, BatchFft::inverse),
      d_filter(frame.cell_count()), d_tf(d_filter.size()), d_doppler_frequency(d_filter.size()),
      d_spectra(d_rows * frame.delay_bins()), d_ramp(frame.delay_bins()),
      d_turned(d_spectra.size()), d_delays(d_spectra.size()), d_cells(d_rows * d_columns),
      d_slopes(d_cells.size()), d_powers(d_cells.size())
{
    design_filter(tx_window);
}

// The pilot's inverse along frequency. A sine taper along time keeps the data's rows out.
void DelayGridTracker::design_filter(const Window& tx_window)
{
    const int rows = d_frame.doppler_bins(), columns = d_frame.delay_bins();
    d_multicarrier.demodulate(pilot_samples(d_frame, tx_window), d_tf);
    const float mean_power = energy(d_tf) / d_tf.size();
    for (int m = 0; m < columns; ++m) {
        float power = pilot_regularisation * mean_power;
        for (int n = 0; n < rows; ++n)
            power += std::norm(d_tf[n * columns + m]) / rows;
        for (int n = 0; n < rows; ++n) {
            const float weight = std::sin(pi * (n + 1) / (rows + 1)) / power / d_tf.size();
            d_filter[n * columns + m] = std::conj(d_tf[n * columns + m]) * weight;
        }
    }
}

void DelayGridTracker::measure_spectra(ConstSamples samples, double cycles_per_sample)
{
    const Rotation rotation(-cycles_per_sample);
    const float gain = 1 / std::sqrt(energy(samples) / samples.size() + 1e-30f);
    const auto read = [&](int first, float factor, Samples out) {
        rotation.apply(samples.subspan(first), out, gain * factor, first);
    };
    d_multicarrier.demodulate_from(std::cref(read), d_tf);
    multiply(d_tf, d_filter, d_tf);
    d_to_doppler.execute(d_tf.data(), d_doppler_frequency.data());
    const int rows = d_frame.doppler_bins(), columns = d_frame.delay_bins();
    for (int row = 0; row < d_rows; ++row) {
        const int k = (row - d_rows / 2 + rows) % rows;
        std::copy_n(&d_doppler_frequency[k * columns], columns, &d_spectra[row * columns]);
    }
}

void DelayGridTracker::respond(double fraction, bool derivative, Samples cells)
{
    const int columns = d_frame.delay_bins(), positive = (columns + 1) / 2;
    for (int m = 0; m < columns; ++m)
        d_ramp[m] =
            derivative ? gr_complex(0, 2 * pi * d_frame.subcarrier_frequency(m) / columns) : 1;
    const Rotation delay((fraction - d_side_columns) / columns);
    const Samples lower = Samples(d_ramp).subspan(positive),
                  upper = Samples(d_ramp).first(positive);
    delay.apply(upper, upper);
    delay.apply(lower, lower, 1, positive - columns);
    for (int row = 0; row < d_rows; ++row)
        multiply(row_of(d_spectra, row, columns), d_ramp, row_of(d_turned, row, columns));
    d_to_delay.execute(d_turned.data(), d_delays.data());
    for (int row = 0; row < d_rows; ++row)
        std::copy_n(&d_delays[row * columns], d_columns, &cells[row * d_columns]);
}

float DelayGridTracker::median_power()
{
    std::transform(d_cells.begin(), d_cells.end(), d_powers.begin(),
                   [](gr_complex cell) { return std::norm(cell); });
    const auto middle = d_powers.begin() + d_powers.size() / 2;
    std::nth_element(d_powers.begin(), middle, d_powers.end());
    return *middle + 1e-20f;
}

double DelayGridTracker::sparsest_fraction()
{
    double fraction = 0;
    float floor = 0, least_cost = INFINITY;
    for (const double candidate : starting_fractions) {
        respond(candidate, false, d_cells);
        floor = floor > 0 ? floor : sparsity_floor_factor * median_power();
        float cost = 0;
        for (const gr_complex cell : d_cells)
            cost += std::log(std::norm(cell) + floor);
        if (cost < least_cost) {
            least_cost = cost;
            fraction = candidate;
        }
    }
    for (int step = 0; step < newton_steps; ++step) {
        respond(fraction, false, d_cells);
        respond(fraction, true, d_slopes);
        floor = sparsity_floor_factor * median_power();
        float gradient = 0, curvature = 1e-20f;
        for (std::size_t i = 0; i < d_cells.size(); ++i) {
            const float weight = 1 / (std::norm(d_cells[i]) + floor);
            gradient += weight * std::real(std::conj(d_cells[i]) * d_slopes[i]);
            curvature += weight * std::norm(d_slopes[i]);
        }
        fraction -= std::clamp(gradient / curvature, -0.125f, 0.125f);
    }
    return fraction;
}

float DelayGridTracker::least_path_power()
{
    const float data_power = energy(d_cells) / std::pow(10.f, float(d_frame.pilot_db()) / 10);
    return path_factor * (data_power + median_power() / std::log(2.f));
}

// The coarse timing stands unless a move at least halves the power of the paths left outside.
int DelayGridTracker::whole_bins(float least_power) const
{
    const auto outside = [&](int shift) {
        float sum = 0;
        for (std::size_t i = 0; i < d_cells.size(); ++i) {
            const int delay = int(i % d_columns) - d_side_columns - shift;
            const float power = std::norm(d_cells[i]);
            if ((delay < 0 || delay > d_frame.max_delay_bins()) && power > least_power)
                sum += power;
        }
        return sum;
    };
    int best = 0;
    for (int distance = 1; distance <= d_side_columns; ++distance) {
        for (const int shift : {-distance, distance})
            best = 2 * outside(shift) < outside(best) ? shift : best;
    }
    return best;
}

// The coarse carrier leans toward the strongest path. This is the least move that keeps a window's
// main lobe clear of the guard's edge at both of the outermost paths, or else evens them out.
double DelayGridTracker::doppler_bins(float least_power) const
{
    for (const gr_complex cell : d_cells)
        least_power = std::max(least_power, sidelobe_share * std::norm(cell));
    double lowest = INFINITY, highest = -INFINITY;
    for (int i = d_columns; i < (d_rows - 1) * d_columns; ++i) {
        if (std::norm(d_cells[i]) <= least_power)
            continue;
        const float before = std::abs(d_cells[i - d_columns]), here = std::abs(d_cells[i]),
                    after = std::abs(d_cells[i + d_columns]);
        if (here <= before || here < after)
            continue;
        const int row = i / d_columns - d_rows / 2;
        const double peak = row + (after - before) / (2 * (2 * here - before - after));
        lowest = std::min(lowest, peak);
        highest = std::max(highest, peak);
    }
    if (lowest > highest)
        return 0;
    const double room = std::max(d_frame.max_doppler_bins() - 1 - (highest - lowest) / 2, 0.0);
    const double middle = (lowest + highest) / 2;
    return std::clamp(middle - std::clamp(middle, -room, room), -1.0, 1.0);
}

FrameTracker::Fix DelayGridTracker::track(ConstSamples samples)
{
    Fix fix = d_coarse.track(samples);
    measure_spectra(samples.subspan(margin() + fix.shift, d_frame.frame_len()),
                    fix.cycles_per_sample);
    const double fraction = sparsest_fraction();
    respond(fraction, false, d_cells);
    if (!std::isfinite(fraction))
        return fix;
    const float least_power = least_path_power();
    fix.fine_shift = (whole_bins(least_power) + fraction) * d_frame.samples_per_delay_bin();
    fix.cycles_per_sample +=
        doppler_bins(least_power) * d_frame.doppler_bin_hz() / d_frame.sample_rate_hz();
    return fix;
}

} // namespace gr::otfs_window::kernel
