// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/lattice/lattice_demodulator.h"

#include "receiver/lattice/sounding.h"
#include "support/require.h"

namespace gr::otfs_window::kernel
{
namespace
{

// All of these were tried in EVA at 1,853 Hz, near the thresholds of QPSK 0.62 and 16QAM 0.82,
// unless they follow from the model.

/*! Further rounds for a burst that interference has damaged. */
constexpr int damaged_rounds = 3;
/*! The attempts that go on learning it from the data; all ten gained nothing. */
constexpr int learning_attempts = 3;

// Interference between carriers, over the noise. Below the first two it is counted as noise, for
// its linear and its quadratic term. The rest widen the equaliser's band, which at 1, 2 and 3
// subcarriers leaves 39, 24 and 17% of it to cancellation.
constexpr float least_linear_ratio = 0.06f, least_quadratic_ratio = 0.015f;
constexpr std::array least_ratios_for_reach{0.12f, 0.6f, 2.f};
/*! A whole step towards each new measure of the noise overshoots, since it moves the fit too. */
constexpr float noise_step = 0.6f;

} // namespace

LatticeDemodulator::LatticeDemodulator(const LinkConfig& link, const DelaySpace& space,
                                       int antennas)
    : d_link(link), d_frame(link.frame()), d_multicarrier(d_frame, &d_scratch),
      d_header_grid(d_frame), d_interference(d_frame), d_equalizer(rows(), d_frame.fft_size()),
      d_messages(rows(), d_cells), d_quick(d_frame, antennas, &d_scratch),
      d_equalizations(antennas, Equalization(rows())), d_residuals(rows(), antennas),
      d_weights(rows(), antennas), d_powers(rows())
{
    for (int i = 0; i < antennas; ++i)
        d_antennas.emplace_back(d_frame, space);
}

void LatticeDemodulator::list_known_cells()
{
    const BurstLayout& layout = *d_layout;
    if (!d_grids[layer_count() - 1])
        d_grids[layer_count() - 1].emplace(d_link, layer_count(), &d_scratch);
    d_layers.resize(layer_count(), TileBeliefs(rows()));
    d_known = {layout.tiles, layer_count(), std::vector<const TileLattice*>(layout.header_tiles),
               std::vector<const ComplexLanes*>(layout.header_tiles)};
    for (int layer = 0; layer < layer_count(); ++layer) {
        d_layers[layer].prior_mean.hold(layout.header_tiles);
        d_known.sent[layer] = &d_layers[layer].prior_mean;
    }
    d_header_grid.write(layout, d_layers[0].prior_mean);
    for (int tile = 0; layer_count() > 1 && tile < layout.header_tiles; ++tile)
        delay_for_diversity(d_frame, d_layers[0].prior_mean[tile], d_layers[1].prior_mean[tile]);
    for (const BurstLayout::Frame& frame : layout.frames) {
        for (int tile = 0; tile < frame.tile_count(); ++tile) {
            d_known.lattices.push_back(&grid().lattice(tile));
            d_known.windows.push_back(grid().window(frame.symbols, tile));
        }
    }
}

void LatticeDemodulator::start_beliefs()
{
    for (TileBeliefs& layer : d_layers) {
        layer.hold(tile_count());
        for (int tile = 0; tile < d_layout->header_tiles; ++tile) {
            std::fill_n(layer.prior_precision[tile], rows(), Lanes{} + TileBeliefs::certain);
            layer.start_from_prior(tile);
        }
    }
    d_messages.begin(*d_layout, grid(), d_layers);
    update_sent();
    finish_sounding(d_antennas);
    sound_through_damage();
    choose_equalizer();
    for (std::size_t i = 0; i < d_antennas.size(); ++i)
        synthesize(i);
}

void LatticeDemodulator::update_sent()
{
    d_windowed.resize(d_known.windows.back() ? layer_count() : 0, ComplexTiles(rows()));
    for (int layer = 0; layer < layer_count(); ++layer) {
        const ComplexTiles& means = d_layers[layer].prior_mean;
        d_sent[layer] = d_windowed.empty() ? &means : &d_windowed[layer];
        for (std::size_t tile = 0; !d_windowed.empty() && tile < tile_count(); ++tile) {
            d_windowed[layer].hold(tile_count());
            if (d_known.windows[tile])
                multiply_rows(d_known.windows[tile], means[tile], rows(), d_windowed[layer][tile]);
            else
                std::copy_n(means[tile], rows(), d_windowed[layer][tile]);
        }
    }
}

// The equaliser only ever widens, as cancellation reveals how low the noise is.
void LatticeDemodulator::choose_equalizer()
{
    const auto noise_of = [this](std::size_t i) {
        return d_antennas[i].noise_without(d_terms > 0 ? 0 : d_equalizations[i].interference);
    };
    float linear = 0, quadratic = 0;
    for (std::size_t i = 0; i < d_antennas.size(); ++i) {
        const ChannelFit& fit = d_antennas[i].fit;
        d_equalizations[i].interference = fit.term_power(1);
        const float noise = noise_of(i) + fit.mean_error_variance();
        linear = std::max(linear, d_equalizations[i].interference / noise);
        quadratic = std::max(quadratic, fit.term_power(2) / noise);
    }
    if (d_terms == 0 && linear < least_linear_ratio)
        return;
    for (std::size_t i = 0; i < d_antennas.size(); ++i)
        d_antennas[i].noise = noise_of(i);
    d_terms = std::max(d_terms, quadratic < least_quadratic_ratio ? 1 : 2);
    const int largest_reach = BandEqualizer::largest_reach + 1 - layer_count();
    while (d_reach < largest_reach && linear > least_ratios_for_reach[d_reach])
        ++d_reach;
}

void LatticeDemodulator::begin(Span<const ConstSamples> samples, SymbolTiming timing,
                               Span<const float> noise, const BurstLayout& layout)
{
    d_layout = &layout;
    d_attempts = d_terms = d_reach = 0;
    d_cleaned = false;
    for (std::size_t i = 0; i < d_antennas.size(); ++i) {
        d_antennas[i].begin(samples[i], timing.first_sample, layout.symbol_count());
        d_antennas[i].noise = noise[i];
    }
    list_known_cells();
    d_cells.begin(layout, d_link.spreading());
    d_timing = sound_burst(d_antennas, d_multicarrier, d_known, timing);
}

bool LatticeDemodulator::is_damaged() const
{
    return std::any_of(d_antennas.begin(), d_antennas.end(),
                       [](const AntennaChannel& antenna) { return antenna.repair.is_damaged(); });
}

BurstRepair::Model LatticeDemodulator::model(std::size_t antenna) const
{
    const Equalization& own = d_equalizations[antenna];
    return {d_layers, own.responses, d_terms > 0 ? own.slopes : Span<const ComplexTiles>()};
}

// It borrows the fit's weights, which each fit sets anew.
const RealTiles& LatticeDemodulator::clean_air_noise(std::size_t index)
{
    AntennaChannel& antenna = d_antennas[index];
    for (std::size_t tile = 0; tile < tile_count(); ++tile) {
        std::fill_n(antenna.weights[tile], rows(),
                    antenna.noise + antenna.fit.error_variances(tile));
        noise_in_tile(index, tile, 0, antenna.weights[tile]);
    }
    return antenna.weights;
}

// Interference spoils the first fit and passes for noise. Each round sets more of it apart.
void LatticeDemodulator::sound_through_damage()
{
    d_terms = 0;
    for (std::size_t i = 0; i < d_antennas.size(); ++i) {
        AntennaChannel& antenna = d_antennas[i];
        for (int round = 0; antenna.repair.is_on() && round < damaged_rounds; ++round) {
            synthesize(i);
            const RealTiles& noise = clean_air_noise(i);
            if (!antenna.repair.finds_damage(model(i), antenna.received, noise))
                break;
            antenna.repair.mend(model(i), d_multicarrier, antenna.received);
            antenna.repair.discount(model(i), noise, antenna.received);
            if (round > 0)
                antenna.fit.learn();
            antenna.fit_known_cells(sounding_rounds);
        }
    }
}

// Removes the interference between carriers, and discounts that from outside.
void LatticeDemodulator::clean(std::size_t index)
{
    AntennaChannel& antenna = d_antennas[index];
    BurstRepair& repair = antenna.repair;
    ComplexTiles& cells = d_cleaned ? d_equalizations[index].cleaned : antenna.received;
    if (!repair.is_damaged()) {
        if (d_cleaned)
            cancel_interference(index);
        if (d_attempts == 1 || !repair.is_on() ||
            !repair.finds_damage(model(index), cells, clean_air_noise(index)))
            return;
    }
    repair.mend(model(index), d_multicarrier, antenna.received);
    if (d_cleaned)
        cancel_interference(index);
    repair.discount(model(index), clean_air_noise(index), cells);
}

void LatticeDemodulator::synthesize(std::size_t antenna)
{
    Equalization& own = d_equalizations[antenna];
    for (int term = 0; term <= std::min(d_terms, 1); ++term) {
        std::vector<ComplexTiles>& terms = term == 0 ? own.responses : own.slopes;
        terms.resize(layer_count(), ComplexTiles(rows()));
        for (int layer = 0; layer < layer_count(); ++layer) {
            terms[layer].hold(tile_count());
            for (std::size_t tile = 0; tile < tile_count(); ++tile) {
                ComplexLanes* out = terms[layer][tile];
                d_antennas[antenna].fit.synthesize(tile, layer, term, out);
                if (d_known.windows[tile])
                    multiply_rows(d_known.windows[tile], out, rows(), out);
            }
        }
    }
}

void LatticeDemodulator::cancel_interference(std::size_t antenna)
{
    Equalization& own = d_equalizations[antenna];
    own.cleaned.hold(tile_count());
    ComplexLanes* curvature = d_residuals[0];
    for (std::size_t tile = 0; tile < tile_count(); ++tile) {
        for (int term = 1; term <= d_terms; ++term) {
            for (int layer = 0; layer < layer_count(); ++layer) {
                if (term == 2) {
                    d_antennas[antenna].fit.synthesize(tile, layer, term, curvature);
                    if (d_known.windows[tile])
                        multiply_rows(d_known.windows[tile], curvature, rows(), curvature);
                }
                vectorized([layer, count = rows(), sum = d_interference.term(term),
                            channel = term == 1 ? own.slopes[layer][tile] : curvature,
                            means = d_layers[layer].mean[tile]] {
                    for (int m = 0; m < count; ++m)
                        sum[m] =
                            layer == 0 ? channel[m] * means[m] : sum[m] + channel[m] * means[m];
                });
            }
        }
        d_interference.subtract(d_terms, d_antennas[antenna].received[tile], own.cleaned[tile]);
    }
}

// Adds what cancellation leaves of the interference from further than `reach` away.
void LatticeDemodulator::noise_in_tile(std::size_t antenna, int tile, int reach, Lanes* noise)
{
    if (d_terms == 0)
        return;
    for (int layer = 0; layer < layer_count(); ++layer) {
        vectorized([layer, count = rows(), powers = d_powers[0],
                    slopes = d_equalizations[antenna].slopes[layer][tile],
                    variances = d_layers[layer].variance[tile]] {
            for (int m = 0; m < count; ++m)
                powers[m] = layer == 0 ? norm(slopes[m]) * variances[m]
                                       : powers[m] + norm(slopes[m]) * variances[m];
        });
    }
    d_interference.add_spill(d_powers[0], reach, noise);
}

// The priors' means are independent of this antenna's noise, so they serve as noisy pilots.
void LatticeDemodulator::refit(std::size_t index)
{
    AntennaChannel& antenna = d_antennas[index];
    Equalization& own = d_equalizations[index];
    // In clean air, fitting at every attempt moved no threshold that 20 bursts could show.
    const bool learns = d_attempts > 1 && d_attempts <= learning_attempts;
    if (!learns && !antenna.repair.is_damaged())
        return;
    // From the third attempt the data are known well enough to leave no aliases.
    const float least_noise =
        d_attempts < 3 ? AntennaChannel::least_pilot_noise(sounding_rounds) : 0;
    for (std::size_t tile = 0; tile < tile_count(); ++tile) {
        Lanes* noise = antenna.weights[tile];
        const Lanes errors = antenna.fit.error_variances(tile),
                    active = d_layout->tiles[tile].active();
        std::fill_n(noise, rows(), Lanes{} + std::max(antenna.noise, least_noise));
        noise_in_tile(index, tile, 0, noise);
        antenna.repair.raise_noise(tile, noise);
        vectorized([&, count = rows()] {
            for (int layer = 0; layer < layer_count(); ++layer) {
                const ComplexLanes* response = own.responses[layer][tile];
                const Lanes* precisions = d_layers[layer].prior_precision[tile];
                for (int m = 0; m < count; ++m)
                    noise[m] += (norm(response[m]) + errors) / precisions[m];
            }
            for (int m = 0; m < count; ++m)
                noise[m] = active / noise[m];
        });
    }
    if (learns)
        antenna.fit.learn();
    antenna.fit.fit({d_cleaned ? &own.cleaned : &antenna.received, d_sent, &antenna.weights});
    synthesize(index);
}

void LatticeDemodulator::equalize(int reach)
{
    struct Sums {
        Lanes misfit{}, used{}, inverse_weight{};
    };
    const std::size_t antenna_count = d_antennas.size();
    std::array<Sums, largest_antenna_count> sums;
    std::array<BandEqualizer::Antenna, largest_antenna_count> antennas{};
    std::array<BandEqualizer::Layer, largest_layer_count> layers{};
    Lanes used{};
    for (std::size_t tile = d_layout->header_tiles; tile < tile_count(); ++tile) {
        const Lanes active = d_layout->tiles[tile].active();
        for (int j = 0; j < layer_count(); ++j)
            layers[j] = {d_layers[j].prior_mean[tile], d_layers[j].prior_precision[tile],
                         d_layers[j].mean[tile], d_layers[j].variance[tile]};
        for (std::size_t a = 0; a < antenna_count; ++a) {
            Equalization& own = d_equalizations[a];
            BandEqualizer::Antenna& antenna = antennas[a];
            for (int j = 0; j < layer_count(); ++j) {
                antenna.response[j] = own.responses[j][tile];
                antenna.slope[j] = reach > 0 ? own.slopes[j][tile] : nullptr;
            }
            Lanes* weights = d_weights[a];
            std::fill_n(weights, rows(),
                        d_antennas[a].noise + d_antennas[a].fit.error_variances(tile));
            noise_in_tile(a, tile, reach, weights);
            d_antennas[a].repair.raise_noise(tile, weights);
            antenna.weights = weights;
            antenna.residual = d_residuals[a];
            vectorized([&, count = rows(), layer_count = layer_count(),
                        received = d_cleaned ? own.cleaned[tile] : d_antennas[a].received[tile]] {
                for (int m = 0; m < count; ++m) {
                    weights[m] = active / weights[m];
                    ComplexLanes residual = received[m];
                    for (int j = 0; j < layer_count; ++j)
                        subtract_product(residual, antenna.response[j][m], layers[j].mean[m]);
                    antenna.residual[m] = residual;
                }
            });
        }
        d_equalizer.solve({antennas.data(), antenna_count},
                          {layers.data(), std::size_t(layer_count())}, reach);
        vectorized([&, count = rows(), layer_count = layer_count()] {
            for (int j = 0; j < layer_count; ++j) {
                Lanes sum{};
                for (int m = 0; m < count; ++m)
                    sum += 1 - layers[j].variance[m] * layers[j].prior_precision[m];
                used += active * sum;
            }
            for (std::size_t a = 0; a < antenna_count; ++a) {
                Sums sum = sums[a];
                for (int m = 0; m < count; ++m) {
                    const Lanes weight = antennas[a].weights[m];
                    sum.misfit += weight * norm(antennas[a].residual[m]);
                    sum.inverse_weight += weight;
                    for (int j = 0; j < layer_count; ++j)
                        sum.used +=
                            weight * norm(antennas[a].response[j][m]) * layers[j].variance[m];
                }
                sums[a] = sum;
            }
        });
    }
    // The noise is what the cells and the channel leave over, for each observation that they spare.
    const float observations = float(rows()) * d_layout->header.symbols;
    float all_used = 1e-20f;
    for (std::size_t a = 0; a < antenna_count; ++a)
        all_used += lane_sum(sums[a].used);
    for (std::size_t a = 0; a < antenna_count; ++a) {
        AntennaChannel& antenna = d_antennas[a];
        const float spare = observations - lane_sum(used) * lane_sum(sums[a].used) / all_used;
        const float fitted =
            antenna.fit.degrees_of_freedom() * d_layout->header.symbols / d_layout->symbol_count();
        const float ratio = lane_sum(sums[a].misfit) / std::max(spare - fitted, spare / 2);
        const float assumed = observations / lane_sum(sums[a].inverse_weight);
        if (reach == d_reach)
            antenna.noise =
                std::clamp(antenna.noise + noise_step * (ratio - 1) * assumed,
                           std::max(antenna.noise / 2, 1e-4f), std::max(2 * antenna.noise, 1e-4f));
    }
}

SoftDemodulator::Capacity LatticeDemodulator::demodulate(const Attempt& attempt,
                                                         const BitBeliefs& beliefs,
                                                         Span<float> soft_bits)
{
    // Its estimates are a poor start for the exact attempts: feeding them back lost several times
    // as many bursts of dense QAM near the threshold.
    if (attempt.detection == Attempt::Detection::quick) {
        if (layer_count() > 1 || !d_link.spreading() || is_damaged() ||
            !d_quick.demodulate(*d_layout, d_known, d_antennas, d_cells))
            return Capacity::of_skipped_attempt();
        d_cells.demap(soft_bits);
        return {d_cells.quality().bits, INFINITY, false, true};
    }
    const bool first = d_attempts++ == 0;
    if (first) {
        start_beliefs();
        if (d_terms > 0)
            equalize(0); // a rough guess, whose interference can be cancelled
    } else {
        d_messages.feed_back(beliefs.extrinsic);
        update_sent();
        if (d_terms > 0)
            choose_equalizer();
    }
    d_cleaned = d_terms > 0;
    for (std::size_t antenna = 0; antenna < d_antennas.size(); ++antenna) {
        clean(antenna);
        if (first ? d_reach >= 2 : attempt.reestimate)
            refit(antenna);
    }
    equalize(d_reach);
    d_messages.collect();
    d_cells.demap(soft_bits);
    // Where interference matters, the noise is not known until it has been cancelled.
    return {d_cells.quality().bits, d_reach > 0 ? INFINITY : 0, is_damaged()};
}

BurstMeasures LatticeDemodulator::measures(int index) const
{
    const AntennaChannel& antenna = d_antennas[index];
    return antenna.measures(
        d_timing, d_terms > 0 ? antenna.noise : antenna.likely_noise(antenna.fit.term_power(1)));
}

void LatticeDemodulator::describe_channel(int antenna, int layer, ChannelState& channel)
{
    const BurstLayout::Frame& frame = d_layout->frames[0];
    ChannelFit& fit = d_antennas[antenna].fit;
    channel.clear();
    channel.noise_variance = d_antennas[antenna].noise;
    channel.error_variance = fit.mean_error_variance();
    for (int term = 0; term < std::min(d_frame.channel_terms(), 3); ++term) {
        for (int n = 0; n < frame.symbols; ++n) {
            if (n % lane_count == 0)
                fit.synthesize(frame.first_tile + n / lane_count, layer, term, d_residuals[0]);
            for (int row = 0; row < rows(); ++row)
                channel.term(term)[n * rows() + (row + rows() / 2) % rows()] =
                    d_residuals[0][row].at(n % lane_count);
        }
    }
}

} // namespace gr::otfs_window::kernel
