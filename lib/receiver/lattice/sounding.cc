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

} // namespace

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

} // namespace gr::otfs_window::kernel
