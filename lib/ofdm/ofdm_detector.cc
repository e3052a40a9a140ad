// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/constellation.h>
#include <gnuradio/otfs_window/kernel/ofdm_detector.h>

#include "support/fast_math.h"
#include "support/require.h"
#include "support/vector_math.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{

OfdmDetector::OfdmDetector(const OfdmFormat& format, Modulation modulation, int iterations)
    : d_format(format), d_modulation(modulation), d_iterations(iterations),
      d_operator(format.frame()), d_neighbours(format.frame().delay_bins()),
      d_leakage(format.frame().channel_terms()), d_spreads(format.frame().cell_count()),
      d_means(d_spreads.size()), d_residual(d_spreads.size()), d_variances(d_spreads.size()),
      d_disturbance(d_spreads.size())
{
    require_range("iterations", iterations, 1, 100);
    const FrameFormat& frame = format.frame();
    if (frame.channel_terms() == 1)
        d_iterations = 1;
    const int size = frame.fft_size();
    const int used_reach = d_iterations == 1 ? 0 : std::min(reach, (size - 1) / 2);

    std::vector<int> subcarrier_of_bin(size, -1);
    for (int m = 0; m < frame.delay_bins(); ++m)
        subcarrier_of_bin[(frame.subcarrier_frequency(m) + size) % size] = m;
    const SymbolPolynomials polynomials(frame);
    for (int offset = -reach; offset <= reach; ++offset) {
        const bool used = std::abs(offset) <= used_reach;
        for (int m = 0; m < frame.delay_bins(); ++m)
            d_neighbours[m][reach + offset] =
                used ? subcarrier_of_bin[(frame.subcarrier_frequency(m) + offset + size) % size]
                     : -1;
        for (int p = 1; used && p < frame.channel_terms(); ++p) {
            for (int t = 0; t < size; ++t)
                d_leakage[p][reach + offset] +=
                    polynomials.row(p)[t] *
                    std::polar(1.f / size, float(-2 * pi * offset * t / size));
        }
    }
}

void OfdmDetector::detect(ConstSamples tf, const ChannelState& channel, Span<float> soft_bits)
{
    begin(tf, channel, soft_bits);
    measure_spreads(channel);
    for (int iteration = 1; iteration < d_iterations; ++iteration)
        iterate(tf, channel, {});
    iterate(tf, channel, soft_bits);
}

void OfdmDetector::detect(ConstSamples tf, WienerEstimator& estimator, ChannelState& channel,
                          Span<float> soft_bits)
{
    begin(tf, channel, soft_bits);
    const float first_variance = d_mean_variance;
    estimator.estimate(tf, channel);
    measure_spreads(channel);
    for (int iteration = 1; iteration < d_iterations; ++iteration) {
        iterate(tf, channel, {});
        remove_interference(tf, channel);
        estimator.estimate(d_residual, channel, d_mean_variance / first_variance);
        measure_spreads(channel);
    }
    iterate(tf, channel, soft_bits);
}

void OfdmDetector::begin(ConstSamples tf, const ChannelState& channel, Span<float> soft_bits)
{
    require_size("the TF grid", tf.size(), d_means.size());
    require_size("the soft bits", soft_bits.size(), soft_bit_count());
    require(channel.frame() == d_format.frame(),
            "the channel state was made for another frame format");
    std::copy_n(d_format.pilot_grid().begin(), d_means.size(), d_means.begin());
    const float data_energy = d_format.data_amplitude() * d_format.data_amplitude();
    for (const int cell : d_format.data_cells())
        d_variances[cell] = data_energy;
    d_mean_variance = data_energy * d_format.data_cell_count() / d_means.size();
}

void OfdmDetector::measure_spreads(const ChannelState& channel)
{
    d_operator.set_channel(channel);
    const gr_complex* terms = channel.term(0).data();
    const std::size_t cells = d_spreads.size();
    for (std::size_t cell = 0; cell < cells; ++cell) {
        Spread spread{};
        for (std::size_t p = 1; p < d_leakage.size(); ++p) {
            const gr_complex term = terms[p * cells + cell];
            spread.far_power += std::norm(term);
            for (int i = 0; i < width; ++i)
                spread.gains[i] += term * d_leakage[p][i];
        }
        for (const gr_complex gain : spread.gains)
            spread.far_power -= std::norm(gain);
        spread.far_power = larger(spread.far_power, 0);
        spread.gains[reach] = terms[cell];
        d_spreads[cell] = spread;
    }
}

/*! The variance of each cell of the residual. */
void OfdmDetector::measure_disturbance(float noise_variance)
{
    for (std::size_t cell = 0; cell < d_spreads.size(); ++cell)
        d_disturbance[cell] = noise_variance + d_spreads[cell].far_power * d_mean_variance;
    const std::size_t columns = d_neighbours.size();
    for (std::size_t first = 0; first < d_spreads.size(); first += columns) {
        for (std::size_t m = 0; m < columns; ++m) {
            for (int i = 0; i < width; ++i) {
                if (d_neighbours[m][i] >= 0)
                    d_disturbance[first + d_neighbours[m][i]] +=
                        std::norm(d_spreads[first + m].gains[i]) * d_variances[first + m];
            }
        }
    }
}

/*! Writes `soft_bits`, or if it is empty, new means and variances. */
void OfdmDetector::iterate(ConstSamples tf, const ChannelState& channel, Span<float> soft_bits)
{
    // Single precision cannot cancel further than this.
    const float rounding = 1e-6f * energy(tf) / tf.size() + 1e-18f;
    const float noise_variance = larger(channel.noise_variance + channel.error_variance, rounding);
    d_operator.apply(d_means, d_residual);
    combine(1, tf, -1, d_residual, d_residual);
    measure_disturbance(noise_variance);

    const int columns = d_neighbours.size(), bits = bits_per_symbol(d_modulation);
    const float amplitude = d_format.data_amplitude(), data_energy = amplitude * amplitude;
    float variance_sum = 0;
    for (int symbol = 0; symbol < d_format.data_cell_count(); ++symbol) {
        const int cell = d_format.data_cells()[symbol], m = cell % columns;
        gr_complex correction = 0;
        float precision = 1e-12f;
        for (int i = 0; i < width; ++i) {
            if (d_neighbours[m][i] < 0)
                continue;
            const int heard = cell - m + d_neighbours[m][i];
            const gr_complex gain = d_spreads[cell].gains[i];
            const float own = std::norm(gain) * d_variances[cell];
            const float weight = 1 / larger(d_disturbance[heard] - own, noise_variance);
            correction += weight * std::conj(gain) * d_residual[heard];
            precision += weight * std::norm(gain);
        }
        gr_complex estimate = (d_means[cell] + correction / precision) / amplitude;
        const float variance = 1 / (precision * data_energy);
        if (!soft_bits.empty()) {
            demap_symbols(d_modulation, {&estimate, 1}, variance,
                          soft_bits.subspan(symbol * bits, bits));
            continue;
        }
        d_variances[cell] = data_energy * denoise_symbols(d_modulation, {&estimate, 1}, variance,
                                                          {&d_means[cell], 1});
        d_means[cell] *= amplitude;
        variance_sum += d_variances[cell];
    }
    d_mean_variance = variance_sum / d_means.size();
}

/*! Leaves in d_residual what `tf` would be if the subcarriers did not mix. */
void OfdmDetector::remove_interference(ConstSamples tf, const ChannelState& channel)
{
    d_operator.apply(d_means, d_residual);
    combine(1, tf, -1, d_residual, d_residual);
    add_product(channel.term(0), d_means, d_residual);
}

} // namespace gr::otfs_window::kernel
