// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/lattice/doppler_smoother.h"

#include "support/require.h"

#include <cmath>

namespace gr::otfs_window::kernel
{

// The Levinson-Durbin recursion.
void DopplerSmoother::fit_model(const ScatteringPrior& prior)
{
    // White power at −45 dB keeps the inverse covariance within single precision.
    constexpr double white_share = 3e-5;
    Filter correlations, filter{1};
    for (int lag = 0; lag <= order; ++lag)
        correlations[lag] = prior.correlation(lag);
    double error = correlations[0].real() + white_share;
    for (int taps = 0; taps <= order; ++taps) {
        if (taps > 0) {
            std::complex<double> left_over = 0;
            for (int i = 0; i < taps; ++i)
                left_over += filter[i] * correlations[taps - i];
            const std::complex<double> reflection = -left_over / error;
            const Filter before = filter;
            for (int i = 1; i <= taps; ++i)
                filter[i] += reflection * std::conj(before[taps - i]);
            error *= 1 - std::norm(reflection);
        }
        for (int i = 0; i <= order; ++i)
            d_whiteners[taps][i] = filter[i] / std::sqrt(error);
    }
    const std::complex<double> step = std::polar(1.0, -2 * pi / d_spectrum.size());
    std::complex<double> phasor = 1;
    for (float& density : d_spectrum) {
        std::complex<double> gain = 0;
        for (int i = order; i >= 0; --i)
            gain = gain * phasor + d_whiteners[order][i];
        density = float(1 / std::norm(gain));
        phasor *= step;
    }
}

void DopplerSmoother::prepare(const ScatteringPrior& prior, const Lanes& powers,
                              Span<const float> weights)
{
    fit_model(prior);
    const int count = weights.size();
    d_rows.resize(count + 2 * order);
    d_variances.resize(count);
    std::fill_n(d_rows.begin(), order, BandRow<order>{});
    std::fill_n(d_rows.end() - order, order, BandRow<order>{});
    vectorized([&, rows = &d_rows[order]] {
        const Lanes precisions = 1 / powers;
        gr_complex inverse[order + 1]; // R⁻¹[n][n − k], the same for all n away from the ends
        for (int n = 0; n < count; ++n) {
            for (int k = 0; (n <= order || n + order >= count) && k <= order; ++k) {
                std::complex<double> sum = 0;
                for (int i = 0; i + k <= order && n + i < count && k <= n; ++i) {
                    const Filter& whitener = d_whiteners[std::min(n + i, order)];
                    sum += std::conj(whitener[i]) * whitener[i + k];
                }
                inverse[k] = gr_complex(sum);
            }
            ComplexLanes left[order];
#pragma GCC unroll 8
            for (int k = 0; k < order; ++k)
                left[k] = {inverse[k + 1].real() * precisions, inverse[k + 1].imag() * precisions};
            factor_band_row(left, inverse[0].real() * precisions + weights[n], rows + n);
        }
        InverseDiagonal<order> diagonal;
        for (int n = count - 1; n >= 0; --n)
            d_variances[n] = diagonal.next(rows + n);
    });
}

// The series go side by side, so that each row of the factors is fetched once.
void DopplerSmoother::solve(ComplexLanes* values, int series_count, std::ptrdiff_t step) const
{
    vectorized([=, rows = &d_rows[order], count = int(d_variances.size())] {
        for (int n = 0; n < count; ++n) {
            for (int series = 0; series < series_count; ++series)
                substitute_forward(rows + n, values + series * step + n);
        }
        for (int n = count - 1; n >= 0; --n) {
            for (int series = 0; series < series_count; ++series)
                substitute_backward(rows + n, values + series * step + n);
        }
    });
}

} // namespace gr::otfs_window::kernel
