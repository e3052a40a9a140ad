// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/lattice/channel_fit.h"

#include "support/require.h"

#include <cmath>

// Each power is multiplied by what the fit found there, over what the prior would have it find.
namespace gr::otfs_window::kernel
{
namespace
{

/*! The variance of a Wiener estimate, for a prior variance and an observation's weight. */
OTFS_LANEWISE Lanes explained_power(const Lanes& power, float weight)
{
    return power * (power * weight) / (1 + power * weight);
}

} // namespace

void ChannelFit::learn()
{
    learn_delays();
    // Fewer symbols resolve Doppler more coarsely than the first prior does.
    constexpr int fewest_symbols = 24;
    if (d_symbols >= fewest_symbols)
        learn_doppler();
    d_prior_changed = true;
}

void ChannelFit::learn_delays()
{
    // The old prior counts as one more look at the channel, and a look lasts about four symbols.
    const float looks = series_count() * std::max(1.f, d_symbols / 4.f);
    // Empty delays fade only slowly under the plain rule. Below 2, this still converges.
    constexpr float overrelaxation = 1.7f;
    const float least_power = 1e-7f * d_prior.power() + 1e-12f;
    vectorized([&] {
        Lanes covariance[lane_count] = {}, expected{};
        for (int series = 0; series < series_count(); ++series) {
            for (const ComplexLanes& z : Span<ComplexLanes>(&d_z[start_of(series)], d_symbols)) {
                for (int r = 0; r < d_modes.count(); ++r)
                    covariance[r] += z.re[r] * z.re + z.im[r] * z.im;
            }
        }
        for (const float density : d_smoother.spectrum())
            expected += explained_power(density * d_modes.powers(), d_mean_weight);
        expected = expected * (float(series_count()) * d_symbols / ScatteringPrior::doppler_count);

        for (int j = 0; j < d_space.delay_count; ++j) {
            const Lanes filter = d_modes.delay_responses()[j] / d_modes.powers();
            Lanes image{};
            for (int r = 0; r < d_modes.count(); ++r)
                image += filter[r] * covariance[r];
            const float ratio = std::max(lane_sum(filter * image), 0.f) /
                                (lane_sum(filter * filter * expected) + 1e-30f);
            float& power = d_prior.delay_powers[j];
            power = std::max(power * std::pow((looks * ratio + 1) / (looks + 1), overrelaxation),
                             least_power);
        }
    });
}

void ChannelFit::learn_doppler()
{
    // Welch's periodogram of the coefficients, each mode over its own power.
    constexpr int bins = ScatteringPrior::doppler_count;
    const int length = std::min(d_symbols, bins);
    const int segments = 1 + (2 * (d_symbols - length) + length - 1) / length;
    std::array<float, bins> taper{};
    float taper_energy = 0;
    for (int n = 0; n < length; ++n) {
        taper[n] = float(std::pow(std::sin(pi * (n + 1) / (length + 1)), 2));
        taper_energy += taper[n] * taper[n];
    }
    Lanes found[bins] = {};
    for (int series = 0; series < series_count(); ++series) {
        for (int segment = 0; segment < segments; ++segment) {
            const ComplexLanes* z =
                &d_z[start_of(series) + segment * (d_symbols - length) / std::max(segments - 1, 1)];
            vectorized([&, input = d_to_doppler.input()] {
                for (int n = 0; n < bins; ++n)
                    input[n] = n < length ? taper[n] * z[n] : ComplexLanes{};
            });
            vectorized([&found, spectrum = d_to_doppler.forward()] {
                for (int bin = 0; bin < bins; ++bin)
                    found[bin] += norm(spectrum[bin]);
            });
        }
    }
    vectorized([&] {
        const Lanes weights = TileSpan{0, d_modes.count()}.active() / d_modes.powers();
        float total = 1e-30f;
        for (int bin = 0; bin < bins; ++bin) {
            const float density = d_smoother.spectrum()[bin];
            const Lanes expected = explained_power(density * d_modes.powers(), d_mean_weight);
            const float ratio =
                lane_sum(weights * found[bin]) /
                (lane_sum(weights * expected) * taper_energy * segments * series_count() + 1e-30f);
            total += d_prior.doppler_spectrum[bin] = density * (ratio + 1e-3f);
        }
        for (float& density : d_prior.doppler_spectrum)
            density *= bins / total;
    });
}

} // namespace gr::otfs_window::kernel
