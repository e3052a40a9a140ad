// SPDX-License-Identifier: GPL-3.0-or-later
#include "condition/excisions.h"

#include "support/require.h"

#include <algorithm>
#include <cmath>

namespace gr::otfs_window::kernel
{
namespace
{

double time_share(const Excision& region, int64_t first_sample, int64_t count)
{
    const int64_t overlap = std::min(region.end_sample(), first_sample + count) -
                            std::max(region.first_sample, first_sample);
    return double(std::max<int64_t>(overlap, 0)) / double(count);
}

/*! The integral of sinc² from 0 to `bins`. */
double sinc_power_within(double bins)
{
    constexpr int steps_per_bin = 32, tabulated_bins = 8;
    static const auto table = [] {
        std::array<double, steps_per_bin * tabulated_bins + 1> sums{};
        for (std::size_t i = 1; i < sums.size(); ++i) {
            const double angle = pi * (double(i) - 0.5) / steps_per_bin;
            sums[i] = sums[i - 1] + std::pow(std::sin(angle) / angle, 2) / steps_per_bin;
        }
        return sums;
    }();
    const double reach = std::abs(bins);
    return std::copysign(reach < tabulated_bins ? table[std::lround(reach * steps_per_bin)]
                                                : 0.5 - 1 / (2 * pi * pi * reach),
                         bins);
}

} // namespace

void Excisions::lost_shares(int64_t first_sample, int prefix_len, double carrier_cycles,
                            Span<float> shares) const
{
    const int size = int(shares.size());
    const double narrowing = 1 + double(prefix_len) / size; // of each subcarrier's spectrum
    std::fill(shares.begin(), shares.end(), 0);
    for (const Excision& band : bands) {
        const double weight = time_share(band, first_sample, size);
        const double centre = (band.low_cycles + band.high_cycles) / 2 - carrier_cycles;
        const double half_width_bins = (band.high_cycles - band.low_cycles) / 2.0 * size;
        for (int bin = 0; weight > 0 && bin < size; ++bin) {
            const double apart = bin - centre * size;
            const double nearest = apart - size * std::round(apart / size);
            shares[bin] +=
                float(weight * (sinc_power_within(narrowing * (nearest + half_width_bins)) -
                                sinc_power_within(narrowing * (nearest - half_width_bins))));
        }
    }
    double kept = 1;
    for (const Excision& pulse : pulses)
        kept -= time_share(pulse, first_sample, size);
    for (float& share : shares)
        share = std::clamp(float(1 - kept * (1 - share)), 0.f, 1.f);
}

InterferenceMeasures Excisions::measure(int64_t first_sample, int sample_count,
                                        double band_cycles) const
{
    InterferenceMeasures measures;
    measures.image_power = std::norm(image);
    for (const Excision& pulse : pulses) {
        const double weight = time_share(pulse, first_sample, sample_count);
        measures.blanked_share += weight;
        measures.power += weight * pulse.power;
    }
    for (const Excision& band : bands) {
        const double weight = time_share(band, first_sample, sample_count);
        const double inside = std::min<double>(band.high_cycles, band_cycles / 2) -
                              std::max<double>(band.low_cycles, -band_cycles / 2);
        measures.notched_share += weight * std::max(inside, 0.0) / band_cycles;
        measures.power += weight * band.power;
    }
    return measures;
}

} // namespace gr::otfs_window::kernel
