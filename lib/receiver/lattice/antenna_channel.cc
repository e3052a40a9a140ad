// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/lattice/antenna_channel.h"

#include "support/require.h"
#include "support/vector_math.h"

#include <cmath>

namespace gr::otfs_window::kernel
{

namespace
{

/*! In one symbol, of all layers. */
int most_pilots(const FrameFormat& frame)
{
    return std::max(header_lattice(frame).pilots_per_symbol(),
                    largest_layer_count * frame.pilot_len());
}

} // namespace

AntennaChannel::AntennaChannel(const FrameFormat& frame_format, const DelaySpace& delay_space)
    : frame(frame_format), space(delay_space), received(frame.delay_bins()),
      weights(frame.delay_bins()), fit(frame, space), repair(frame), d_pilots(most_pilots(frame)),
      d_pilot_powers(most_pilots(frame))
{
}

void AntennaChannel::begin(ConstSamples burst_samples, int first_sample, int symbols)
{
    d_samples = burst_samples;
    const std::size_t count = std::size_t(symbols) * frame.symbol_len();
    // Of a long burst, 32,768 samples from all over it give the power to about 0.03 dB.
    constexpr std::size_t run_len = 256, most_runs = 128;
    const ConstSamples body = d_samples.subspan(first_sample, count);
    if (count < 2 * run_len * most_runs) {
        sample_power = energy(body) / count;
        return;
    }
    sample_power = 0;
    for (std::size_t run = 0; run < most_runs; ++run)
        sample_power +=
            energy(body.subspan(run * count / most_runs, run_len)) / (run_len * most_runs);
}

void AntennaChannel::take_pilots(int tile)
{
    const TileLattice* lattice = d_known->lattices[tile];
    for (int layer = 0; lattice && layer < d_known->layers; ++layer) {
        const int count = lattice->pilot_count();
        ComplexLanes* responses = d_pilots.responses[tile] + layer * count;
        Buffer<ComplexLanes> windowed(d_known->windows[tile] ? count : 0);
        if (!windowed.empty()) {
            lattice->extract_pilots(d_known->windows[tile], layer, windowed.data());
            multiply_rows(lattice->pilots(), windowed.data(), count, windowed.data());
        }
        lattice->extract_pilots(received[tile], layer, responses);
        vectorized([=, sent = windowed.empty() ? lattice->pilots() : windowed.data(),
                    powers = d_pilot_powers[tile] + layer * count] {
            for (int i = 0; i < count; ++i) {
                powers[i] = norm(sent[i]);
                responses[i] = 1 / (powers[i] + 1e-12f) * (conj(sent[i]) * responses[i]);
            }
        });
    }
}

void AntennaChannel::demodulate(TileMulticarrier& multicarrier, const KnownTiles& known,
                                std::size_t tiles, const SymbolTiming& timing)
{
    d_known = &known;
    d_spans = known.spans.first(tiles);
    d_pilots.lattices = known.lattices;
    const auto gain = float(1 / std::sqrt(sample_power * frame.samples_per_delay_bin() + 1e-30));
    for (ComplexTiles* values : {&received, &d_pilots.responses})
        values->hold(tiles);
    for (RealTiles* values : {&weights, &d_pilots.weights, &d_pilot_powers})
        values->hold(tiles);
    const int first = timing.first_sample + frame.prefix_len() - timing.reference_delay;
    for (std::size_t tile = 0; tile < tiles; ++tile) {
        multicarrier.demodulate(
            d_samples, first + int64_t(d_spans[tile].first_symbol) * frame.symbol_len(),
            d_spans[tile].symbols, {gain, timing.cycles_per_sample}, received[tile]);
        take_pilots(tile);
    }
    repair.discount_blindly(
        {d_samples, d_spans, first, timing.reference_delay, {gain, timing.cycles_per_sample}},
        received);
}

ScatteringPrior AntennaChannel::first_prior(const SymbolTiming& timing) const
{
    // A frame states its largest shift with a margin, and the carrier may be off by some of it.
    const double doppler =
        std::min(0.9 * (frame.max_doppler_bins() + 0.5) / frame.doppler_bins(), 0.3);
    // The preamble places the strongest path to within about one of its lag groups, and echoes
    // mostly follow it. Learning corrects all of this.
    const double prefix = std::max<double>(frame.prefix_len(), 4 * space.delay_step);
    const double path = timing.reference_delay;
    return ScatteringPrior::flat(
        space, {path - 0.2 * prefix, path + 0.35 * prefix, path - 0.7 * prefix, path + prefix},
        {-doppler, doppler, -1.6 * doppler, 1.6 * doppler}, 1 - std::min(noise, 0.8f));
}

float AntennaChannel::least_pilot_noise(int round)
{
    // From −13 dB to −27 dB. With no such limit, most short bursts failed above 35 dB.
    return std::max(0.05f * std::pow(0.35f, float(round)), 2e-3f);
}

// Returns how many there are.
float AntennaChannel::weigh_known_cells(int tile, float assumed_noise)
{
    const TileLattice* lattice = d_known->lattices[tile];
    const int count = lattice ? d_known->layers * lattice->pilot_count() : received.rows();
    Lanes* out = lattice ? d_pilots.weights[tile] : weights[tile];
    if (lattice && repair.is_damaged()) { // which also changes the received cells
        take_pilots(tile);
        std::fill_n(weights[tile], received.rows(), Lanes{} + assumed_noise);
        repair.raise_noise(tile, weights[tile]);
        for (int layer = 0; layer < d_known->layers; ++layer)
            lattice->extract_pilots(weights[tile], layer, out + layer * lattice->pilot_count());
    } else {
        std::fill_n(out, count, Lanes{} + assumed_noise);
        repair.raise_noise(tile, out);
    }
    vectorized([=, active = d_spans[tile].active(), powers = d_pilot_powers[tile]] {
        for (int i = 0; i < count; ++i)
            out[i] = active / out[i];
        for (int i = 0; lattice && i < count; ++i)
            out[i] = powers[i] * out[i];
    });
    return float(count * d_spans[tile].symbols);
}

void AntennaChannel::fit_known_cells(int round)
{
    const float assumed = std::max(noise, least_pilot_noise(round));
    float count = 0;
    for (std::size_t tile = 0; tile < d_spans.size(); ++tile)
        count += weigh_known_cells(tile, assumed);
    fit.fit({&received, d_known->sent, &weights, &d_pilots});
    constexpr float least_noise = 1e-4f;
    const float freedom = std::max(count - fit.degrees_of_freedom(), count / 4);
    noise = std::clamp(assumed * fit.misfit() / freedom, least_noise, 1.f);
}

BurstMeasures AntennaChannel::measures(const SymbolTiming& timing, float cell_noise) const
{
    const double symbol_rate_hz = frame.sample_rate_hz() / frame.symbol_len();
    // The cells' gain made a sample's noise `cell_noise`, and its whole power 1 over the
    // oversampling.
    return {sample_power, sample_power * cell_noise * frame.samples_per_delay_bin(),
            timing.cycles_per_sample * frame.sample_rate_hz() +
                std::arg(fit.turn()) / (2 * pi) * symbol_rate_hz,
            fit.prior().delay_spread(space) / frame.sample_rate_hz(),
            fit.doppler_spread() * symbol_rate_hz};
}

BurstMeasures combine_measures(Span<const BurstMeasures> antennas)
{
    const auto weight_of = [](const BurstMeasures& m) {
        return std::max(m.power / (m.noise_power + 1e-30) - 1, 1e-6);
    };
    double total = 0;
    for (const BurstMeasures& antenna : antennas)
        total += weight_of(antenna);
    BurstMeasures sum;
    for (const BurstMeasures& antenna : antennas) {
        const double weight = weight_of(antenna) / total;
        sum.power += antenna.power / antennas.size();
        sum.noise_power += antenna.noise_power / antennas.size();
        sum.carrier_offset_hz += weight * antenna.carrier_offset_hz;
        sum.delay_spread_s += weight * antenna.delay_spread_s;
        sum.doppler_spread_hz += weight * antenna.doppler_spread_hz;
    }
    return sum;
}

} // namespace gr::otfs_window::kernel
