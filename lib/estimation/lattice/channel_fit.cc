// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/lattice/channel_fit.h"

#include "support/require.h"
#include "support/vector_math.h"

#include <cmath>

namespace gr::otfs_window::kernel
{
namespace
{

/*! The vector operations on samples do not mind how the floats are arranged. */
Samples as_samples(Buffer<ComplexLanes>& values)
{
    return {reinterpret_cast<gr_complex*>(values.data()), values.size() * lane_count};
}

void add_multiple(Buffer<ComplexLanes>& sum, float keep, float factor, Buffer<ComplexLanes>& more)
{
    combine(keep, as_samples(sum), factor, as_samples(more), as_samples(sum));
}

float inner_product(Buffer<ComplexLanes>& a, Buffer<ComplexLanes>& b)
{
    return real_dot(as_samples(a), as_samples(b));
}

} // namespace

ChannelFit::ChannelFit(const FrameFormat& frame, const DelaySpace& space)
    : d_space(space), d_window_share(float(frame.fft_size()) / frame.symbol_len()), d_modes(space),
      d_subband(largest_layer_count * space.subband_len)
{
}

std::size_t ChannelFit::start_of(int series) const
{
    constexpr int margin = predicted + DopplerSmoother::order;
    return margin + std::size_t(series) * (d_symbols + predicted + margin);
}

void ChannelFit::restart(Span<const TileSpan> spans, int layers, ScatteringPrior prior)
{
    d_spans = spans;
    d_layers = layers;
    d_symbols = spans[spans.size() - 1].first_symbol + spans[spans.size() - 1].symbols;
    d_prior = std::move(prior);
    d_prior_changed = true;
    for (Coefficients* values : {&d_z, &d_pull, &d_residual, &d_step, &d_step_pull, &d_direction,
                                 &d_direction_pull, &d_image})
        values->assign(start_of(series_count()) + lane_count, ComplexLanes{});
}

void ChannelFit::weigh_symbols(const Observations& observations)
{
    d_symbol_weights.assign(d_symbols + 2 * predicted, 0);
    d_mean_weight = 1e-12f;
    const float share = float(d_space.subband_len) / (d_space.subcarriers * d_layers);
    for (std::size_t tile = 0; tile < d_spans.size(); ++tile) {
        Lanes sums{};
        vectorized([&, weights = (*observations.weights)[tile]] {
            Lanes sum{};
            for (int layer = 0; layer < d_layers; ++layer) {
                const ComplexLanes* sent = (*observations.sent[layer])[tile];
                for (int m = 0; m < d_space.subcarriers; ++m)
                    sum += weights[m] * norm(sent[m]);
            }
            sums = sum;
        });
        for (int lane = 0; lane < d_spans[tile].symbols; ++lane) {
            d_symbol_weights[predicted + d_spans[tile].first_symbol + lane] = share * sums[lane];
            d_mean_weight += share * sums[lane] / d_symbols;
        }
    }
}

void ChannelFit::redesign()
{
    // A mode this far below the noise in each symbol is not worth a lane.
    constexpr float least_snr = 0.03f;
    const float peak =
        *std::max_element(d_prior.doppler_spectrum.begin(), d_prior.doppler_spectrum.end());
    const int old_count = d_modes.count();
    const auto change = d_modes.design(d_prior.delay_powers, least_snr / (d_mean_weight * peak));
    vectorized([&] {
        for (ComplexLanes& z : d_z) {
            ComplexLanes sum{};
            for (int r = 0; r < old_count; ++r)
                sum += {z.re[r] * change[r], z.im[r] * change[r]};
            z = sum;
        }
    });
    d_prior_changed = false;
}

// gradient = Bᴴ · weights · conj(sent) · (received − sent · B · z). Returns the misfit.
float ChannelFit::back_project(const Observations& observations, bool with_received,
                               const Coefficients& z, Coefficients& gradient)
{
    const int rows = d_space.subband_len;
    ComplexLanes by_mode[lane_count] = {}, by_symbol[lane_count];
    float misfit = 0;
    for (std::size_t tile = 0; tile < d_spans.size(); ++tile) {
        const TileSpan span = d_spans[tile];
        for (int subband = 0; subband < d_space.subband_count; ++subband) {
            const int first = d_space.subband_start(subband);
            const auto place = [&](int layer) {
                return start_of(layer * d_space.subband_count + subband) + span.first_symbol;
            };
            const ComplexLanes* sent[largest_layer_count] = {};
            for (int layer = 0; layer < d_layers; ++layer) {
                lanes_to_rows(&z[place(layer)], d_modes.count(), by_mode);
                multiply_lanes(d_modes.synthesis(), by_mode, &d_subband[layer * rows]);
                sent[layer] = (*observations.sent[layer])[tile] + first;
            }
            misfit += vectorized([&sent, rows, with_received, layers = d_layers,
                                  values = d_subband.data(),
                                  received = (*observations.received)[tile] + first,
                                  weights = (*observations.weights)[tile] + first] {
                Lanes sum{};
                for (int m = 0; m < rows; ++m) {
                    ComplexLanes error = with_received ? received[m] : ComplexLanes{};
                    for (int layer = 0; layer < layers; ++layer)
                        subtract_product(error, sent[layer][m], values[layer * rows + m]);
                    sum += weights[m] * norm(error);
                    error = weights[m] * error;
                    for (int layer = 0; layer < layers; ++layer)
                        values[layer * rows + m] = conj(sent[layer][m]) * error;
                }
                return lane_sum(sum);
            });
            for (int layer = 0; layer < d_layers; ++layer) {
                multiply_lanes(d_modes.analysis(), &d_subband[layer * rows], by_mode);
                lanes_to_rows(by_mode, span.symbols, by_symbol);
                std::copy_n(by_symbol, span.symbols, &gradient[place(layer)]);
            }
        }
    }
    for (int series = 0; series < series_count(); ++series) {
        std::fill_n(&gradient[start_of(series) - predicted], predicted, ComplexLanes{});
        std::fill_n(&gradient[start_of(series) + d_symbols], predicted, ComplexLanes{});
    }
    return misfit;
}

// The step solves (prior + weights) · step = gradient, so prior · step comes with no product.
void ChannelFit::precondition(const Coefficients& gradient, Coefficients& step,
                              Coefficients& prior_pull)
{
    for (int series = 0; series < series_count(); ++series) {
        const std::size_t first = start_of(series) - predicted;
        std::copy_n(&gradient[first], d_symbol_weights.size(), &step[first]);
        d_smoother.solve(&step[first]);
        vectorized([&] {
            for (std::size_t n = 0; n < d_symbol_weights.size(); ++n)
                prior_pull[first + n] = gradient[first + n] - d_symbol_weights[n] * step[first + n];
        });
    }
}

void ChannelFit::fit(const Observations& observations)
{
    weigh_symbols(observations);
    if (d_prior_changed)
        redesign();
    d_smoother.prepare(d_prior, d_modes.powers(), d_symbol_weights);
    d_symbol_errors.assign(d_symbols + lane_count, 0);
    d_degrees_of_freedom = d_mean_error_variance = 0;
    for (int n = 0; n < d_symbols; ++n) {
        float error = 0;
        for (int r = 0; r < d_modes.count(); ++r)
            error += std::max(d_smoother.variances()[predicted + n][r], 0.f);
        d_degrees_of_freedom += error * d_symbol_weights[predicted + n] * series_count();
        d_symbol_errors[n] = (error + d_modes.neglected_power()) * d_layers;
        d_mean_error_variance += d_symbol_errors[n] / d_symbols;
    }

    // The first step needs no product with the prior, which may have changed since the last fit.
    back_project(observations, true, d_z, d_residual);
    for (int series = 0; series < series_count(); ++series) {
        vectorized([&, first = start_of(series) - predicted] {
            for (std::size_t n = 0; n < d_symbol_weights.size(); ++n)
                d_residual[first + n] += d_symbol_weights[n] * d_z[first + n];
        });
    }
    precondition(d_residual, d_z, d_pull);
    d_misfit = back_project(observations, true, d_z, d_residual);
    add_multiple(d_residual, 1, -1, d_pull);

    // Noise alone leaves an error of one for each degree of freedom, and a small part more is fine.
    constexpr int most_iterations = 8;
    constexpr float tolerated_share = 0.1f; // 0.02 lost no fewer bursts
    const float tolerated_error = tolerated_share * d_degrees_of_freedom;
    float cost = d_misfit + inner_product(d_z, d_pull), last_alignment = 0;
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
        precondition(d_residual, d_step, d_step_pull);
        const float alignment = inner_product(d_residual, d_step);
        if (!(alignment > tolerated_error))
            break;
        const float carried = iteration == 0 ? 0 : alignment / last_alignment;
        add_multiple(d_direction, carried, 1, d_step);
        add_multiple(d_direction_pull, carried, 1, d_step_pull);
        last_alignment = alignment;

        back_project(observations, false, d_direction, d_image);
        add_multiple(d_image, -1, 1, d_direction_pull);
        const float curvature = inner_product(d_direction, d_image);
        if (!(curvature > 0))
            break;
        const float length = alignment / curvature;
        add_multiple(d_z, 1, length, d_direction);
        add_multiple(d_pull, 1, length, d_direction_pull);
        add_multiple(d_residual, 1, -length, d_image);
        cost -= length * alignment;
    }
    d_misfit = std::max(cost - inner_product(d_z, d_pull), 1e-4f * d_misfit);
}

OTFS_LANEWISE ComplexLanes ChannelFit::term_at(const ComplexLanes* z, int term) const
{
    // Legendre coefficients from derivatives, and those from central differences.
    if (term == 0)
        return z[0];
    if (term == 1)
        return d_window_share / (12 * std::sqrt(12.f)) * (8.f * (z[1] - z[-1]) - (z[2] - z[-2]));
    return d_window_share * d_window_share / (12 * std::sqrt(5.f)) * (z[1] + z[-1] - 2.f * z[0]);
}

void ChannelFit::synthesize(int tile, int layer, int term, ComplexLanes* out)
{
    ComplexLanes by_symbol[lane_count] = {}, by_mode[lane_count];
    for (int subband = 0; subband < d_space.subband_count; ++subband) {
        const ComplexLanes* z =
            &d_z[start_of(layer * d_space.subband_count + subband) + d_spans[tile].first_symbol];
        vectorized([&] {
            for (int n = 0; n < d_spans[tile].symbols; ++n)
                by_symbol[n] = term_at(z + n, term);
        });
        lanes_to_rows(by_symbol, d_modes.count(), by_mode);
        multiply_lanes(d_modes.synthesis(), by_mode, out + d_space.subband_start(subband));
    }
}

float ChannelFit::term_power(int term) const
{
    return vectorized([&] {
        Lanes sum{};
        for (int series = 0; series < series_count(); ++series) {
            for (int n = 0; n < d_symbols; ++n)
                sum += norm(term_at(&d_z[start_of(series) + n], term));
        }
        return lane_sum(sum) / (d_symbols * d_space.subband_count);
    });
}

std::complex<double> ChannelFit::turn() const
{
    return vectorized([&] {
        ComplexLanes sum{};
        for (int series = 0; series < series_count(); ++series) {
            const ComplexLanes* z = &d_z[start_of(series)];
            for (int n = 1; n < d_symbols; ++n)
                add_product(sum, z[n], conj(z[n - 1]));
        }
        return std::complex<double>(lane_sum(sum.re), lane_sum(sum.im));
    });
}

double ChannelFit::doppler_spread() const
{
    const double power = vectorized([&] {
        Lanes sum{};
        for (int series = 0; series < series_count(); ++series) {
            const ComplexLanes* z = &d_z[start_of(series)];
            for (int n = 1; n < d_symbols; ++n)
                sum += norm(z[n]) + norm(z[n - 1]);
        }
        return lane_sum(sum) / 2;
    });
    return power > 0 ? std::sqrt(2 * std::max(1 - std::abs(turn()) / power, 0.0)) / (2 * pi) : 0;
}

Lanes ChannelFit::error_variances(int tile) const
{
    Lanes errors{};
    std::copy_n(&d_symbol_errors[d_spans[tile].first_symbol], d_spans[tile].symbols, errors.data());
    return errors;
}

} // namespace gr::otfs_window::kernel
