// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/pilot_fit.h"

#include "estimation/guard_noise.h"
#include "support/fast_math.h"

namespace gr::otfs_window::kernel
{

PilotFit::PilotFit(const FrameFormat& frame, const SubspaceDesign& design)
    : d_frame(frame), d_design(design),
      d_sent_energy(frame.data_cell_count() + std::pow(10, frame.pilot_db() / 10)),
      d_frequency_to_delay(symbols_in_cache(frame), frame.delay_bins(), BatchFft::each_row,
                           BatchFft::inverse),
      d_symplectic(frame), d_filter(design.time_to_terms.columns, design.delays.count),
      d_delay_time(symbols_in_cache(frame) * frame.delay_bins()),
      d_grid(design.quiet_time.rows == 0 ? frame.cell_count() : 0),
      d_observed(frame.doppler_bins(), design.column_count),
      d_modes(std::max(frame.doppler_bins(), design.time_to_terms.columns), design.column_count),
      d_slopes(d_modes), d_curvatures(d_modes), d_column_powers(frame.guard_columns()),
      d_mode_noise(design.delays.count), d_delay_noise(d_mode_noise), d_delay_power(d_mode_noise)
{
}

// Too large by √M, as the FFT leaves it.
void PilotFit::observe(ConstSamples tf)
{
    const int columns = d_frame.delay_bins(), batch = int(d_delay_time.size()) / columns;
    for (int first = 0; first < d_observed.rows; first += batch) {
        d_frequency_to_delay.execute(row_of(tf, first, columns).data(), d_delay_time.data());
        for (int n = 0; n < batch; ++n)
            std::copy_n(&d_delay_time[n * columns + d_design.first_column], d_observed.columns,
                        d_observed.writable().row(first + n));
    }
}

float PilotFit::guard_noise(ConstSamples tf)
{
    d_symplectic.sfft(tf, d_grid);
    return guard_noise_power(d_frame, d_grid, d_column_powers);
}

float PilotFit::measure_noise(ConstSamples tf)
{
    if (d_design.quiet_time.rows == 0) {
        const float noise = guard_noise(tf);
        if (d_design.flattening.empty())
            return noise;
        // A window along frequency smears the pilot over the guard.
        multiply(d_design.flattening, tf, d_grid);
        return smaller(guard_noise(d_grid), noise);
    }
    return quiet_noise();
}

float PilotFit::quiet_noise()
{
    const auto half = d_modes.shaped(d_design.quiet_time.rows, d_design.column_count);
    const auto quiet = d_slopes.shaped(half.rows, d_design.quiet_delay.columns);
    multiply(d_design.quiet_time.view(), d_observed.view(), half);
    multiply(half, d_design.quiet_delay.view(), quiet);
    const std::size_t count = std::size_t(quiet.rows) * quiet.columns;
    return energy({quiet.data, count}) / count / d_frame.delay_bins();
}

// Each column samples the channel a little later than the one before. Moving all to one time, by
// Taylor's series, is what lets the fit factor into a time side and a delay side.
MatrixView<const gr_complex> PilotFit::aligned_time_modes(const PilotModes& time, int count)
{
    const auto modes = d_modes.shaped(count, d_design.column_count);
    multiply(time.to_modes.view(), d_observed.view(), modes);
    if (d_frame.pulse() == Pulse::ideal)
        return modes;
    const auto slopes = d_slopes.shaped(modes.rows, modes.columns);
    const auto curvatures = d_curvatures.shaped(modes.rows, modes.columns);
    multiply(time.slope.view(), modes, slopes);
    multiply(time.curvature.view(), modes, curvatures);
    const float first_step = d_design.reference_column - d_design.first_column;
    for (int a = 0; a < modes.rows; ++a) {
        for (int c = 0; c < modes.columns; ++c) {
            const float step = first_step - c;
            modes.row(a)[c] += step * (slopes.row(a)[c] + step / 2 * curvatures.row(a)[c]);
        }
    }
    return modes;
}

// The fit expects power at every delay, but real channels leave most of them nearly empty. Each
// delay is scaled by the share of its power that is not noise (the positive-part form of the
// estimator in James and Stein, "Estimation with quadratic loss", 1961). On EVA at 3 dB this
// lowered the channel error by 1.2 dB on `vehicular` and by 3.5 dB on `wideband`.
float PilotFit::shrink_empty_delays(const PilotModes& delay, SubspaceFit& fit)
{
    const int count = fit.z.columns;
    std::fill(d_delay_noise.begin(), d_delay_noise.end(), 0);
    std::fill(d_delay_power.begin(), d_delay_power.end(), 0);
    for (int b = 0; b < delay.count(); ++b)
        add_power(row_of(delay.from_modes.values, b, count), d_delay_noise, d_mode_noise[b]);
    for (int a = 0; a < fit.z.rows; ++a)
        add_power(row_of(fit.z.values, a, count), d_delay_power,
                  d_design.time_shares[a] / fit.channel_power);

    float removed = 0;
    for (int d = 0; d < count; ++d) {
        const float power = d_delay_power[d], noise = d_delay_noise[d];
        const float cut = power > noise ? noise / power : 1;
        removed += cut * (2 * noise - cut * power);
        d_delay_power[d] = 1 - cut;
    }
    for (int a = 0; a < fit.z.rows; ++a)
        weigh(row_of(fit.z.values, a, count), d_delay_power, row_of(fit.z.values, a, count));
    return removed * d_design.delays.per_bin / count;
}

void PilotFit::run(ConstSamples tf, std::optional<float> noise_variance, SubspaceFit& fit)
{
    observe(tf);
    fit.noise_variance = noise_variance ? *noise_variance : measure_noise(tf);
    // A noise figure that includes leaked data would wipe out real paths.
    fit_observed(energy(tf), noise_variance || d_design.quiet_time.rows > 0, fit);
}

void PilotFit::run_on_observed(float received_energy, SubspaceFit& fit)
{
    fit.noise_variance = quiet_noise();
    fit_observed(received_energy, true, fit);
}

void PilotFit::fit_observed(float received, bool noise_is_sound, SubspaceFit& fit)
{
    // The difference can be negative in a frame of noise, so it stops 20 dB below what came.
    constexpr float most_received_over_signal = 100;
    fit.channel_power = larger(larger(received - fit.noise_variance * d_frame.cell_count(),
                                      received / most_received_over_signal) /
                                   d_sent_energy,
                               1e-25f);

    const float window_noise = d_design.window_error * d_sent_energy / d_frame.cell_count();
    const float snr = 1 / (fit.bounded_noise() / fit.channel_power + window_noise);
    const PilotModes& time = SubspaceDesign::nearest(d_design.pilot_time, snr);
    const PilotModes& delay = SubspaceDesign::nearest(d_design.pilot_delay, snr);

    // Disturbances are relative to the channel's power.
    const float noise = 1 / snr, time_leak = 1 / time.design_snr, delay_leak = 1 / delay.design_snr;
    const float unscale = 1 / std::sqrt(float(d_frame.delay_bins()));
    double explained = 0;
    const auto in_band = [&](int b) {
        return delay.channel_share[b] * fit.z.columns / d_design.delays.per_bin;
    };
    const auto wiener_weight = [&](int a, int b) {
        const float wa = time.noise_share[a], wb = delay.noise_share[b];
        const float disturbance =
            noise * wa * wb + time_leak * (1 - wa) * wb + delay_leak * wa * (1 - wb);
        const float signal = time.gain[a] * delay.gain[b], inverse = 1 / (signal + disturbance);
        const float seen_share = signal * inverse * time.channel_share[a];
        explained += seen_share * delay.channel_share[b];
        d_mode_noise[b] += seen_share * noise * wa * wb * inverse * in_band(b);
        return std::sqrt(signal) * inverse * unscale;
    };
    std::fill(d_mode_noise.begin(), d_mode_noise.end(), 0);
    // The Wiener filter recovers snr / (1 + snr) of a mode's power, so skipping the modes below
    // −15 dB loses under 3% of theirs.
    constexpr float least_mode_snr = 0.03f;
    const float least_gain = least_mode_snr * noise;
    d_filter.apply(time, delay, delay.count_above(least_gain / time.gain[0]),
                   aligned_time_modes(time, time.count_above(least_gain / delay.gain[0])),
                   wiener_weight, fit.z);
    const float error = 1 - explained;
    // What shrinking removed is itself a noisy estimate, and could claim the whole error. This caps
    // the claim at 6 dB, above the gains measured for shrink_empty_delays(); it was not swept.
    constexpr float most_removed_share = 0.75f;
    const float removed =
        noise_is_sound ? smaller(shrink_empty_delays(delay, fit), most_removed_share * error) : 0;
    fit.error_variance = fit.channel_power * larger(error - removed, d_design.model_error);
}

} // namespace gr::otfs_window::kernel
