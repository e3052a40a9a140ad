// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/lattice/scattering_prior.h"

#include "support/require.h"

#include <cmath>
#include <numeric>

namespace gr::otfs_window::kernel
{
namespace
{

/*! A prefix spans this many resolution cells of a sub-band, which leaves 16 modes room to spare. */
constexpr double cells_per_prefix = 10;
/*! Delays this close, in resolution cells, stand for all between them to better than −50 dB. */
constexpr double delay_step_cells = 0.35;
/*! Before the window is placed, the paths lie within these multiples of the prefix. */
constexpr double earliest_delay = -0.5, latest_delay = 1.35;
/*! How much less likely a possible value is than a likely one: −20 dB. */
constexpr float unlikely_share = 0.01f;

float likelihood_in(ScatteringPrior::Extent extent, double value)
{
    if (value < extent.lowest || value > extent.highest)
        return 1e-4f;
    return value < extent.low || value > extent.high ? unlikely_share : 1;
}

template <class Values>
void scale_sum_to(Values& values, double sum)
{
    const double factor = sum / std::accumulate(values.begin(), values.end(), 1e-30);
    for (float& value : values)
        value *= factor;
}

} // namespace

DelaySpace::DelaySpace(const FrameFormat& frame) : subcarriers(frame.delay_bins())
{
    const double size = frame.fft_size();
    const int parts = int(std::ceil(subcarriers * frame.prefix_len() / size / cells_per_prefix));
    subband_len = (subcarriers + std::max(parts, 1) - 1) / std::max(parts, 1);
    subband_count = (subcarriers + subband_len - 1) / subband_len;
    const double resolution = size / subband_len;
    const double span = std::max<double>(frame.prefix_len(), 2 * resolution);
    first_delay = earliest_delay * span;
    delay_step = delay_step_cells * resolution;
    delay_count = int((latest_delay - earliest_delay) * span / delay_step) + 2;

    const Dense responses = tabulate(subband_len, delay_count, [&](int m, int j) {
        return std::polar(1.0, -2 * pi * (m - (subband_len - 1) / 2.0) * delay(j) / size);
    });
    // Frequencies count from the sub-band's centre, which makes the products real.
    const Dense products = adjoint(responses) * responses;
    const EigenSystem modes =
        hermitian_eigen(tabulate(delay_count, delay_count,
                                 [&](int i, int j) { return products(i, j).real() / subband_len; }),
                        1e-6);
    const int count = modes.values.size();
    basis = to_single(responses * tabulate(delay_count, count, [&](int j, int q) {
                          return modes.vectors(j, q) / std::sqrt(modes.values[q]);
                      }));
    coordinates = real_part(tabulate(count, delay_count, [&](int q, int j) {
        return modes.vectors(j, q) * std::sqrt(modes.values[q]);
    }));
}

ScatteringPrior ScatteringPrior::flat(const DelaySpace& space, Extent delay, Extent doppler,
                                      float power)
{
    ScatteringPrior prior;
    for (int j = 0; j < space.delay_count; ++j)
        prior.delay_powers.push_back(likelihood_in(delay, space.delay(j)));
    for (int bin = 0; bin < doppler_count; ++bin)
        prior.doppler_spectrum[bin] = likelihood_in(doppler, doppler_of(bin));
    scale_sum_to(prior.delay_powers, power);
    scale_sum_to(prior.doppler_spectrum, doppler_count);
    return prior;
}

float ScatteringPrior::power() const
{
    return std::accumulate(delay_powers.begin(), delay_powers.end(), 0.f);
}

std::complex<double> ScatteringPrior::correlation(int lag) const
{
    static const auto roots = [] {
        std::array<std::complex<double>, doppler_count> all;
        for (int bin = 0; bin < doppler_count; ++bin)
            all[bin] = std::polar(1.0, 2 * pi * bin / doppler_count);
        return all;
    }();
    std::complex<double> sum = 0;
    for (unsigned bin = 0; bin < doppler_count; ++bin)
        sum += double(doppler_spectrum[bin]) * roots[bin * lag % doppler_count];
    return sum / double(doppler_count);
}

double ScatteringPrior::delay_spread(const DelaySpace& space) const
{
    double mean = 0, mean_square = 0;
    const double total = power() + 1e-30;
    for (int j = 0; j < space.delay_count; ++j) {
        mean += delay_powers[j] / total * space.delay(j);
        mean_square += delay_powers[j] / total * space.delay(j) * space.delay(j);
    }
    return std::sqrt(std::max(mean_square - mean * mean, 0.0));
}

void ScatteringPrior::shift(const DelaySpace& space, double delay_samples, int doppler_bins)
{
    const std::vector<float> before = delay_powers;
    const float least = *std::min_element(before.begin(), before.end());
    const auto at = [&](int j) { return j >= 0 && j < space.delay_count ? before[j] : least; };
    const double steps = -delay_samples / space.delay_step;
    const int whole = int(std::floor(steps));
    for (int j = 0; j < space.delay_count; ++j)
        delay_powers[j] = at(j + whole) + (steps - whole) * (at(j + whole + 1) - at(j + whole));
    const int first = (doppler_count - doppler_bins % doppler_count) % doppler_count;
    std::rotate(doppler_spectrum.begin(), doppler_spectrum.begin() + first, doppler_spectrum.end());
}

} // namespace gr::otfs_window::kernel
