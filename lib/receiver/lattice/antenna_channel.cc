// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/lattice/antenna_channel.h"

#include "support/require.h"
#include "support/vector_math.h"

#include <cmath>

namespace gr::otfs_window::kernel
{

AntennaChannel::AntennaChannel(const FrameFormat& frame_format, const DelaySpace& delay_space)
    : frame(frame_format), space(delay_space), received(frame.delay_bins()),
      weights(frame.delay_bins()), fit(frame, space), repair(frame)
{
}

void AntennaChannel::demodulate(TileMulticarrier& multicarrier, ConstSamples samples,
                                Span<const TileSpan> spans, const SymbolTiming& timing)
{
    const TileSpan last = spans[spans.size() - 1];
    const std::size_t count = std::size_t(last.first_symbol + last.symbols) * frame.symbol_len();
    sample_power = energy(samples.subspan(timing.first_sample, count)) / count;
    const auto gain = float(1 / std::sqrt(sample_power * frame.samples_per_delay_bin() + 1e-30));
    received.hold(spans.size());
    weights.hold(spans.size());
    const int first = timing.first_sample + frame.prefix_len() - timing.reference_delay;
    for (std::size_t tile = 0; tile < spans.size(); ++tile)
        multicarrier.demodulate(
            samples, first + int64_t(spans[tile].first_symbol) * frame.symbol_len(),
            spans[tile].symbols, {gain, timing.cycles_per_sample}, received[tile]);
    repair.discount_blindly(
        {samples, spans, first, timing.reference_delay, {gain, timing.cycles_per_sample}},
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

void AntennaChannel::fit_known_cells(Span<const TileSpan> spans, const RealTiles& known,
                                     std::array<const ComplexTiles*, largest_layer_count> sent,
                                     int round)
{
    const float assumed = std::max(noise, least_pilot_noise(round));
    float count = 0;
    for (std::size_t tile = 0; tile < spans.size(); ++tile) {
        std::fill_n(weights[tile], known.rows(), Lanes{} + assumed);
        repair.raise_noise(tile, weights[tile]);
        count += vectorized([marks = known[tile], out = weights[tile], rows = known.rows()] {
            Lanes sum{};
            for (int m = 0; m < rows; ++m) {
                sum += marks[m];
                out[m] = marks[m] / out[m];
            }
            return lane_sum(sum);
        });
    }
    fit.fit({&received, sent, &weights});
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
