// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/lattice/channel_fit.h"

#include "support/require.h"

#include <cmath>
#include <cstring>

namespace gr::otfs_window::kernel
{
namespace
{

/*! Returns the total of what step(row) returns, vectorised. */
template <class Step>
float sum_over_rows(std::size_t count, Step step)
{
    return vectorized([=] {
        Lanes sum{};
        for (std::size_t row = 0; row < count; ++row)
            sum += step(row);
        return lane_sum(sum);
    });
}

template <class Step>
void for_each_row(std::size_t count, Step step)
{
    vectorized([=] {
        for (std::size_t row = 0; row < count; ++row)
            step(row);
    });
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
    d_is_fitted = false;
    d_row_weights.assign(start_of(series_count()) + lane_count, 0);
    for (Coefficients* values :
         {&d_z, &d_pull, &d_residual, &d_step, &d_direction, &d_direction_pull})
        values->resize(std::max(values->size(), d_row_weights.size()));
    // The others are written whole before they are read.
    for_each_row(d_row_weights.size(), [z = d_z.data(), residual = d_residual.data()](
                                           std::size_t i) { z[i] = residual[i] = ComplexLanes{}; });
}

void ChannelFit::weigh_symbols(const Observations& observations)
{
    d_symbol_weights.assign(d_symbols + 2 * predicted, 0);
    d_mean_weight = 1e-12f;
    const float share = float(d_space.subband_len) / (d_space.subcarriers * d_layers);
    for (std::size_t tile = 0; tile < d_spans.size(); ++tile) {
        Lanes sums{};
        vectorized([&] {
            Lanes sum{};
            const TileLattice* lattice = observations.lattice(tile);
            for (int i = 0; lattice && i < d_layers * lattice->pilot_count(); ++i)
                sum += observations.pilots->weights[tile][i];
            for (int layer = 0; !lattice && layer < d_layers; ++layer) {
                const Lanes* weights = (*observations.weights)[tile];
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
    for (int series = 0; series < series_count(); ++series)
        std::copy(d_symbol_weights.begin(), d_symbol_weights.end(),
                  &d_row_weights[start_of(series) - predicted]);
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
        for (ComplexLanes& z :
             Span<ComplexLanes>(d_z.data(), d_is_fitted ? d_row_weights.size() : 0)) {
            ComplexLanes sum{};
            for (int r = 0; r < old_count; ++r)
                sum += {z.re[r] * change[r], z.im[r] * change[r]};
            z = sum;
        }
    });
    d_prior_changed = false;
}

ChannelFit::Cells ChannelFit::cells_of(const Observations& observations, int tile,
                                       int subband) const
{
    const int first = d_space.subband_start(subband);
    Cells cells{(*observations.received)[tile] + first, {}, (*observations.weights)[tile] + first};
    for (int layer = 0; layer < d_layers; ++layer)
        cells.sent[layer] = (*observations.sent[layer])[tile] + first;
    return cells;
}

// A wide band's header is one symbol, which would leave all lanes but one idle.
void ChannelFit::fold_first_symbol(const Observations& observations)
{
    d_is_folded = d_spans[0].symbols == 1 && !observations.lattice(0) && d_space.subband_count > 1;
    if (!d_is_folded)
        return;
    const std::size_t rows = d_space.subband_len, count = rows * tiles_for(d_space.subband_count);
    d_folded_cells.resize((1 + largest_layer_count) * count);
    d_folded_weights.resize(count);
    for (int subband = 0; subband < d_space.subband_count; ++subband) {
        const Cells cells = cells_of(observations, 0, subband);
        const int lane = subband % lane_count;
        for (std::size_t m = 0, row = subband / lane_count * rows; m < rows; ++m, ++row) {
            d_folded_weights[row][lane] = cells.weights[m][0];
            d_folded_cells[row].set(lane, cells.received[m].at(0));
            for (int layer = 0; layer < d_layers; ++layer)
                d_folded_cells[(1 + layer) * count + row].set(lane, cells.sent[layer][m].at(0));
        }
    }
}

float ChannelFit::back_project_folded(bool with_received, const Coefficients* z,
                                      Coefficients& gradient)
{
    float misfit = 0;
    for (int first = 0; first < d_space.subband_count; first += lane_count) {
        const int lanes = std::min(lane_count, d_space.subband_count - first);
        const auto place = [&](int layer, int lane) {
            return start_of(layer * d_space.subband_count + first + lane);
        };
        const std::size_t row = std::size_t(first / lane_count) * d_space.subband_len,
                          count = d_folded_weights.size();
        TileModes modes, by_subband = {};
        for (int layer = 0; layer < d_layers; ++layer) {
            for (int lane = 0; z && lane < lanes; ++lane)
                by_subband[layer][lane] = (*z)[place(layer, lane)];
            lanes_to_rows(by_subband[layer], lane_count, modes[layer]);
        }
        misfit +=
            back_project_cells({&d_folded_cells[row],
                                {&d_folded_cells[count + row], &d_folded_cells[2 * count + row]},
                                &d_folded_weights[row]},
                               with_received, modes);
        for (int layer = 0; layer < d_layers; ++layer) {
            lanes_to_rows(modes[layer], lanes, by_subband[layer]);
            for (int lane = 0; lane < lanes; ++lane)
                gradient[place(layer, lane)] = by_subband[layer][lane];
        }
    }
    return misfit;
}

float ChannelFit::back_project_cells(const Cells& given, bool with_received, TileModes& modes)
{
    const int rows = d_space.subband_len;
    for (int layer = 0; layer < d_layers; ++layer)
        d_modes.synthesize(modes[layer], &d_subband[layer * rows]);
    const float misfit = vectorized(
        [cells = given, rows, with_received, layers = d_layers, values = d_subband.data()] {
            Lanes sum{};
            for (int m = 0; m < rows; ++m) {
                ComplexLanes error = with_received ? copied(cells.received[m]) : ComplexLanes{};
                for (int layer = 0; layer < layers; ++layer)
                    subtract_product(error, cells.sent[layer][m], values[layer * rows + m]);
                sum += cells.weights[m] * norm(error);
                error = cells.weights[m] * error;
                for (int layer = 0; layer < layers; ++layer)
                    values[layer * rows + m] = conj(cells.sent[layer][m]) * error;
            }
            return lane_sum(sum);
        });
    for (int layer = 0; layer < d_layers; ++layer)
        d_modes.analyze(&d_subband[layer * rows], modes[layer]);
    return misfit;
}

// Each layer is silent on the other's pilots.
float ChannelFit::back_project_pilots(const Pilots& pilots, bool with_received, int tile,
                                      int subband, TileModes& modes)
{
    const TileLattice& lattice = *pilots.lattices[tile];
    const int first = d_space.subband_start(subband);
    float misfit = 0;
    for (int layer = 0; layer < d_layers; ++layer) {
        const DelayModes::Comb& comb = d_modes.comb(lattice, layer, first);
        const int row = layer * lattice.pilot_count() + first / lattice.spacing();
        misfit += vectorized([with_received, z = modes[layer], mode_count = d_modes.count(),
                              basis = comb.modes.data(), inside = comb.inside.data(),
                              count = int(comb.inside.size()), errors = d_subband.data(),
                              responses = pilots.responses[tile] + row,
                              weights = pilots.weights[tile] + row] {
            Lanes sum{};
            for (int i = 0; i < count; ++i) {
                ComplexLanes error = with_received ? responses[i] : ComplexLanes{};
                for (int r = 0; r < mode_count; ++r)
                    subtract_product(error, basis[i * mode_count + r], z[r]);
                const Lanes weight = inside[i] * weights[i];
                sum += weight * norm(error);
                errors[i] = weight * error;
            }
            for (int r = 0; r < mode_count; ++r) {
                ComplexLanes gradient{};
                for (int i = 0; i < count; ++i)
                    add_product(gradient, conj(basis[i * mode_count + r]), errors[i]);
                z[r] = gradient;
            }
            return lane_sum(sum);
        });
    }
    return misfit;
}

// gradient = Bᴴ · weights · conj(sent) · (received − sent · B · z). Returns the misfit. With no z,
// it is 0.
float ChannelFit::back_project(const Observations& observations, bool with_received,
                               const Coefficients* z, Coefficients& gradient)
{
    TileModes modes = {};
    float misfit = d_is_folded ? back_project_folded(with_received, z, gradient) : 0;
    for (int tile = d_is_folded ? 1 : 0; tile < int(d_spans.size()); ++tile) {
        const TileSpan span = d_spans[tile];
        for (int subband = 0; subband < d_space.subband_count; ++subband) {
            const auto place = [&](int layer) {
                return start_of(layer * d_space.subband_count + subband) + span.first_symbol;
            };
            for (int layer = 0; layer < d_layers; ++layer) {
                if (z)
                    lanes_to_rows(&(*z)[place(layer)], d_modes.count(), modes[layer]);
                else
                    std::memset(static_cast<void*>(modes[layer]), 0, sizeof modes[layer]);
            }
            misfit +=
                observations.lattice(tile)
                    ? back_project_pilots(*observations.pilots, with_received, tile, subband, modes)
                    : back_project_cells(cells_of(observations, tile, subband), with_received,
                                         modes);
            // Up to three rows too many are written. The next tile's replace them, or the zeros
            // below.
            for (int layer = 0; layer < d_layers; ++layer)
                lanes_to_rows(modes[layer], span.symbols, &gradient[place(layer)]);
        }
    }
    for (int series = 0; series < series_count(); ++series) {
        std::fill_n(&gradient[start_of(series) - predicted], predicted, ComplexLanes{});
        std::fill_n(&gradient[start_of(series) + d_symbols], 3, ComplexLanes{});
    }
    return misfit;
}

void ChannelFit::precondition(Coefficients& values) const
{
    d_smoother.solve(&values[start_of(0) - predicted], series_count(), start_of(1) - start_of(0));
}

// A step solves (prior + weights) · step = gradient, so its pull comes with no product. Each loop
// does all that it can, since a wide burst's vectors do not all fit the cache.
void ChannelFit::minimize(const Observations& observations)
{
    const std::size_t rows = d_row_weights.size();
    const float* const weights = d_row_weights.data();
    ComplexLanes *const z = d_z.data(), *const pull = d_pull.data(),
                        *const residual = d_residual.data();
    ComplexLanes *const step = d_step.data(), *const direction = d_direction.data();
    ComplexLanes* const direction_pull = d_direction_pull.data();

    // The first step needs no product with the prior, which may have changed since the last fit.
    back_project(observations, true, d_is_fitted ? &d_z : nullptr, d_residual);
    d_is_fitted = true;
    for_each_row(rows, [=](std::size_t i) { pull[i] = z[i] = residual[i] + weights[i] * z[i]; });
    precondition(d_z);
    d_misfit = back_project(observations, true, &d_z, d_residual);
    float prior_cost = sum_over_rows(rows, [=](std::size_t i) {
        pull[i] -= weights[i] * z[i];
        step[i] = residual[i] = residual[i] - pull[i];
        return real_product(z[i], pull[i]);
    });

    // Noise alone leaves an error of one for each degree of freedom, and a small part more is fine.
    constexpr int most_iterations = 8;
    constexpr float tolerated_share = 0.1f; // 0.02 lost no fewer bursts
    const float tolerated_error = tolerated_share * d_degrees_of_freedom;
    float cost = d_misfit + prior_cost, last_alignment = 0;
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
        precondition(d_step);
        const float alignment =
            sum_over_rows(rows, [=](std::size_t i) { return real_product(residual[i], step[i]); });
        if (!(alignment > tolerated_error))
            break;
        if (iteration == 0) {
            for_each_row(rows, [=](std::size_t i) {
                direction[i] = copied(step[i]);
                direction_pull[i] = residual[i] - weights[i] * step[i];
            });
        } else {
            for_each_row(rows, [=, carried = alignment / last_alignment](std::size_t i) {
                direction[i] = carried * direction[i] + step[i];
                direction_pull[i] =
                    carried * direction_pull[i] + residual[i] - weights[i] * step[i];
            });
        }
        last_alignment = alignment;

        back_project(observations, false, &d_direction, d_step);
        const float curvature = sum_over_rows(rows, [=](std::size_t i) {
            step[i] = direction_pull[i] - step[i];
            return real_product(direction[i], step[i]);
        });
        if (!(curvature > 0))
            break;
        const float length = alignment / curvature;
        prior_cost = sum_over_rows(rows, [=](std::size_t i) {
            z[i] += length * direction[i];
            pull[i] += length * direction_pull[i];
            step[i] = residual[i] = residual[i] - length * step[i];
            return real_product(z[i], pull[i]);
        });
        cost -= length * alignment;
    }
    d_misfit = std::max(cost - prior_cost, 1e-4f * d_misfit);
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
    fold_first_symbol(observations);
    minimize(observations);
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
        d_modes.synthesize(by_mode, out + d_space.subband_start(subband));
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
