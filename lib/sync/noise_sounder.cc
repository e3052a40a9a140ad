// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/noise_sounder.h"

#include "format/burst_format.h"
#include "support/rotation.h"
#include "support/vector_math.h"
#include "waveform/subcarriers.h"

#include <algorithm>
#include <cmath>

namespace gr::otfs_window::kernel
{

// Each window starts half a period into the chirp, where it passes the edge of the band. A Hann
// taper over the tones then tapers the window in time too, so neither a fractional delay nor a
// Doppler shift leaves sidelobes. It also moves the strongest path to lag period / 2.
NoiseSounder::NoiseSounder(const Preamble& preamble, const FrameFormat& frame)
    : d_period(preamble.period), d_windows(preamble.chirp_repeats - 1),
      d_to_bins(1, d_period, BatchFft::each_row, BatchFft::forward),
      d_to_lags(1, d_period, BatchFft::each_row, BatchFft::inverse), d_filter(d_period),
      d_turned(d_period), d_bins(d_period), d_lags(AntennaMixer::most_antennas * d_period)
{
    const int tones = preamble.tone_count;
    const int main_lobe = 4 * d_period / tones;
    const int late = std::min(delay_window_len(frame) + main_lobe, d_period / 2);
    const int early = std::min(delay_window_len(frame) / 2 + main_lobe, d_period / 4);
    d_first_lag = d_period / 2 + late;
    d_lag_count = d_period - late - early;
    d_looks = 0.5 * d_windows * d_lag_count * tones / d_period; // the taper halves them

    // The taper's mean square is 3/8. White noise then keeps its power in each sample.
    const double gain = 1 / std::sqrt(0.375 * tones * d_period);
    for (int k = -tones / 2; k < tones / 2; ++k) {
        const int bin = (k + d_period) % d_period;
        d_filter[bin] =
            std::conj(preamble.chirp[bin]) * float(gain * std::pow(std::cos(pi * k / tones), 2));
    }
}

AntennaMixer NoiseSounder::mixer_for(const RecentSamples& samples, const Acquisition& found)
{
    const int antennas = samples.antennas();
    if (antennas == 1)
        return {};
    // What the taper leaves of the signal must not pass for an interferer.
    constexpr double leaked_share = 3e-4;
    const Rotation rotation(-found.cycles_per_sample);
    AntennaMixer::Square covariance{};
    for (int window = 0; window < d_windows; ++window) {
        const int64_t first = found.start + d_period / 2 + int64_t(window) * d_period;
        for (int i = 0; i < antennas; ++i) {
            const Samples lags = row_of(d_lags, i, d_period);
            rotation.apply(samples.view(first, d_period, i), d_turned);
            d_to_bins.execute(d_turned.data(), d_bins.data());
            multiply(d_bins, d_filter, d_bins);
            d_to_lags.execute(d_bins.data(), lags.data());
            std::rotate(lags.begin(), lags.begin() + d_first_lag % d_period, lags.end());
            const double signal_power = energy(lags.subspan(d_lag_count)) / d_period;
            covariance[i][i] += leaked_share * signal_power / d_windows;
            for (int j = 0; j <= i; ++j) {
                std::complex<double> sum = 0;
                for (int lag = 0; lag < d_lag_count; ++lag)
                    sum += lags[lag] * std::conj(d_lags[j * d_period + lag]);
                covariance[i][j] += sum / double(d_windows * d_lag_count);
                covariance[j][i] = std::conj(covariance[i][j]);
            }
        }
    }
    return {covariance, antennas, d_looks};
}

} // namespace gr::otfs_window::kernel
