// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/lattice/sounding.h"

#include "format/lattice/edge_shaper.h"
#include "support/require.h"

#include <cmath>

namespace gr::otfs_window::kernel
{
namespace
{

/*! The share of a path's power that becomes interference, for a window that misses some of it. */
double spilt_share(const FrameFormat& frame, double delay)
{
    // A band-limited edge rings for about a sample, hence a soft corner.
    const auto missed = [](double samples) {
        constexpr double softness = 0.4;
        return samples > 10 * softness ? samples
                                       : softness * std::log1p(std::exp(samples / softness));
    };
    const int usable = frame.prefix_len() - (EdgeShaper::suits(frame) ? 1 : 0);
    return 2 * (missed(-0.5 - delay) + missed(delay - usable)) / frame.fft_size();
}

struct Retiming {
    int delay_change; //!< added to every path's delay
    int doppler_bins; //!< of a ScatteringPrior, added to the carrier
};

/*!
 * The timing that best suits the antennas' learnt priors: an FFT window that lets least power spill
 * between symbols, and a carrier in the middle of the Doppler spectrum. Empty if `timing` is near
 * enough.
 */
std::optional<Retiming> better_timing(const std::deque<AntennaChannel>& antennas,
                                      const SymbolTiming& timing)
{
    const FrameFormat& frame = antennas.front().frame;
    const DelaySpace& space = antennas.front().space;
    std::vector<double> snrs(space.delay_count);
    std::complex<double> turn = 0;
    for (const AntennaChannel& antenna : antennas) {
        const ScatteringPrior& prior = antenna.fit.prior();
        for (int j = 0; j < space.delay_count; ++j)
            snrs[j] += prior.delay_powers[j] / (antenna.noise * antennas.size());
        turn += prior.correlation(1) * double(prior.power() / antenna.noise);
    }
    const auto spill_over_noise = [&](int change) {
        double sum = 0;
        for (int j = 0; j < space.delay_count; ++j)
            sum += snrs[j] * spilt_share(frame, space.delay(j) + change);
        return sum;
    };
    int best = 0;
    const double present = spill_over_noise(0);
    double least = present;
    const int step = std::max(frame.prefix_len() / 12, 1);
    for (int delay = timing.reference_delay % step; delay <= frame.prefix_len(); delay += step) {
        if (const double spill = spill_over_noise(delay - timing.reference_delay); spill < least) {
            least = spill;
            best = delay - timing.reference_delay;
        }
    }
    // The equaliser copes with some shift, and a second demodulation is not free.
    constexpr double tolerated_spill = 0.01, tolerated_doppler = 0.03; // of the noise; a symbol
    const double doppler = std::arg(turn) / (2 * pi);
    if (present - least < tolerated_spill && std::abs(doppler) < tolerated_doppler)
        return {};
    return Retiming{best, int(std::lround(doppler * ScatteringPrior::doppler_count))};
}

// In cycles a symbol. A preamble in a fade can misjudge the carrier by more than the lattice's
// range of Doppler shifts. The lattice's aliases lie at other delays, so near the strongest path
// every shift can be told.
double carrier_error(std::deque<AntennaChannel>& antennas, const SymbolTiming& timing)
{
    const FrameFormat& frame = antennas.front().frame;
    const double alias_delay = frame.pilot_len() * frame.samples_per_delay_bin();
    const double low = timing.reference_delay - 0.3 * alias_delay;
    const double high = timing.reference_delay + 0.35 * alias_delay;
    std::complex<double> turn = 0;
    for (AntennaChannel& antenna : antennas) {
        antenna.restart_fit(ScatteringPrior::flat(antenna.space, {low, high, low, high},
                                                  {-0.5, 0.5, -0.5, 0.5}, 1));
        antenna.fit_known_cells(0);
        turn += antenna.fit.turn();
    }
    return std::arg(turn) / (2 * pi);
}

void learn_priors(std::deque<AntennaChannel>& antennas, int first_round, int end_round)
{
    for (AntennaChannel& antenna : antennas) {
        for (int round = first_round; round < end_round; ++round) {
            antenna.fit_known_cells(round);
            antenna.fit.learn();
        }
    }
}

} // namespace

SymbolTiming sound_burst(std::deque<AntennaChannel>& antennas, TileMulticarrier& multicarrier,
                         const KnownTiles& known, SymbolTiming timing)
{
    const std::size_t all_tiles = known.spans.size();
    const auto with_header = [&](int tiles) {
        const auto header_tiles = std::count(known.lattices.begin(), known.lattices.end(), nullptr);
        return std::min<std::size_t>(header_tiles + tiles, all_tiles);
    };
    const auto demodulate = [&](std::size_t tiles) {
        for (AntennaChannel& antenna : antennas)
            antenna.demodulate(multicarrier, known, tiles, timing);
    };
    // Three tiles hold about a dozen fades at the largest Doppler shift. The first rounds get as
    // many looks at the channel as a whole burst of `mobile` has, which on a wide band is its
    // start.
    constexpr int carrier_tiles = 3, learning_looks = 18, fewest_learning_tiles = 2;
    const int learning_tiles =
        std::max(learning_looks / antennas.front().space.subband_count, fewest_learning_tiles);

    demodulate(with_header(std::min(carrier_tiles, learning_tiles)));
    // A small error can wait for the retiming, if there is sure to be one.
    constexpr double tolerated_carrier_error =
        0.06; // in cycles a symbol: half of fast EVA's Doppler
    const double error = carrier_error(antennas, timing);
    const bool keeps_tiles = learning_tiles <= carrier_tiles &&
                             with_header(learning_tiles) < all_tiles &&
                             std::abs(error) < tolerated_carrier_error;
    if (!keeps_tiles) {
        timing.cycles_per_sample += error / antennas.front().frame.symbol_len();
        demodulate(with_header(learning_tiles));
    }
    for (AntennaChannel& antenna : antennas) {
        ScatteringPrior prior = antenna.first_prior(timing);
        if (keeps_tiles)
            prior.shift(antenna.space, 0, int(std::lround(error * ScatteringPrior::doppler_count)));
        antenna.restart_fit(prior);
    }
    learn_priors(antennas, 0, first_sounding_rounds);

    const std::optional<Retiming> found = better_timing(antennas, timing);
    if (found || with_header(learning_tiles) < all_tiles) {
        const Retiming change = found.value_or(Retiming{});
        timing.reference_delay += change.delay_change;
        timing.cycles_per_sample += double(change.doppler_bins) / ScatteringPrior::doppler_count /
                                    antennas.front().frame.symbol_len();
        demodulate(all_tiles);
        for (AntennaChannel& antenna : antennas) {
            ScatteringPrior prior = antenna.fit.prior();
            prior.shift(antenna.space, change.delay_change, -change.doppler_bins);
            antenna.restart_fit(prior);
        }
    }
    learn_priors(antennas, first_sounding_rounds, sounding_rounds);
    return timing;
}

void finish_sounding(std::deque<AntennaChannel>& antennas)
{
    for (AntennaChannel& antenna : antennas)
        antenna.fit_known_cells(sounding_rounds);
}

} // namespace gr::otfs_window::kernel
