// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/wiener_estimator.h>

#include "estimation/dense_algebra.h"
#include "estimation/lattice_estimator.h"
#include "support/require.h"
#include "support/vector_math.h"

#include <algorithm>
#include <cmath>

// On a lattice the pilots' covariance is the Kronecker product of one in time and one in frequency.
// Their eigenvectors make it diagonal, so the Wiener filter is one weight for each pair of them.
namespace gr::otfs_window::kernel
{
namespace
{

/*! Row p, column N − 1 + lag: E H_p[n + lag, m] · conj(H_0[n, m]), for a flat Doppler spectrum. */
Dense correlation_in_time(const FrameFormat& frame)
{
    constexpr int rays_per_bin = 16;
    const SymbolPolynomials polynomials(frame);
    const int rows = frame.doppler_bins(), terms = frame.channel_terms();
    const int rays = rays_per_bin * (2 * frame.max_doppler_bins() + 1);
    Dense correlation(terms, 2 * rows - 1);
    for (int ray = 0; ray < rays; ++ray) {
        const double rad_per_symbol = 2 * pi * (ray - (rays - 1) / 2.0) / (rays_per_bin * rows);
        std::array<std::complex<double>, FrameFormat::largest_channel_terms> shape{};
        for (int t = 0; t < polynomials.span(); ++t) {
            const auto phasor =
                std::polar(1.0 / polynomials.span(), rad_per_symbol * t / frame.symbol_len());
            for (int p = 0; p < terms; ++p)
                shape[p] += phasor * double(polynomials.row(p)[t]);
        }
        for (int lag = 1 - rows; lag < rows; ++lag) {
            const auto phasor = std::conj(shape[0]) * std::polar(1.0 / rays, rad_per_symbol * lag);
            for (int p = 0; p < terms; ++p)
                correlation(p, rows - 1 + lag) += shape[p] * phasor;
        }
    }
    return correlation;
}

/*! E H[n, m] · conj(H[n, other]), for a flat delay profile. */
std::complex<double> correlation_in_frequency(const FrameFormat& frame, int m, int other)
{
    const int lag = frame.subcarrier_frequency(m) - frame.subcarrier_frequency(other);
    const int longest = frame.max_delay_bins();
    if (lag == 0 || longest == 0)
        return 1;
    const double x = pi * lag / frame.delay_bins();
    const double envelope = frame.fractional_delay()
                                ? std::sin(x * longest) / (x * longest)
                                : std::sin(x * (longest + 1)) / (std::sin(x) * (longest + 1));
    return envelope * std::polar(1.0, -x * longest);
}

/*! Adds each column's mean |entry|² to `powers`. */
void add_column_powers(const Dense& matrix, std::vector<double>& powers)
{
    powers.resize(matrix.columns);
    for (int row = 0; row < matrix.rows; ++row) {
        for (int column = 0; column < matrix.columns; ++column)
            powers[column] += std::norm(matrix(row, column)) / matrix.rows;
    }
}

} // namespace

struct WienerEstimator::Parts {
    explicit Parts(const OfdmFormat& ofdm);
    void read_modes(ConstSamples tf);
    void measure_levels();
    double weigh_modes();

    const OfdmFormat format;
    std::optional<float> noise_variance;
    std::optional<LatticeEstimator> staggered; // for the frame's lattice, in place of all below
    double kept_share = 1; // of a path's power, what stays on its own subcarrier

    ComplexMatrix time_analysis, frequency_analysis, frequency_synthesis;
    std::vector<ComplexMatrix> time_synthesis; // for each term
    std::vector<double> mode_priors;           // each mode's variance in a channel of unit power
    std::vector<double> mode_yields;           // what its synthesis gives, in mean power

    ComplexMatrix observed, half_done, modes, over_frequency;
    double channel_power = 0, disturbance = 0; // the latter in a pilot divided by its value
};

WienerEstimator::Parts::Parts(const OfdmFormat& ofdm) : format(ofdm)
{
    const FrameFormat& frame = format.frame();
    require(frame.pilot() != Pilot::none,
            "estimating the channel needs pilots; the frame has none");
    if (format.keeps_frame_lattice()) {
        staggered.emplace(frame);
        return;
    }
    const std::vector<int>&symbols = format.pilot_symbols(), &carriers = format.pilot_subcarriers();
    const int rows = symbols.size(), columns = carriers.size(), last = frame.doppler_bins() - 1;

    const Dense in_time = correlation_in_time(frame);
    kept_share = in_time(0, last).real();
    const EigenSystem time = hermitian_eigen(
        tabulate(rows, rows,
                 [&](int i, int j) { return in_time(0, last + symbols[i] - symbols[j]); }),
        -1);
    time_analysis = to_single(adjoint(time.vectors));
    std::vector<double> time_yields, frequency_yields;
    for (int p = 0; p < frame.channel_terms(); ++p) {
        const auto entry = [&](int n, int i) { return in_time(p, last + n - symbols[i]); };
        const Dense synthesis = tabulate(frame.doppler_bins(), rows, entry) * time.vectors;
        add_column_powers(synthesis, time_yields);
        time_synthesis.push_back(to_single(synthesis));
    }

    const Dense to_pilots = tabulate(frame.delay_bins(), columns, [&](int m, int j) {
        return correlation_in_frequency(frame, m, carriers[j]);
    });
    const EigenSystem frequency = hermitian_eigen(
        tabulate(columns, columns, [&](int i, int j) { return to_pilots(carriers[i], j); }), -1);
    frequency_analysis = to_single(transposed(adjoint(frequency.vectors)));
    const Dense synthesis = to_pilots * frequency.vectors;
    add_column_powers(synthesis, frequency_yields);
    frequency_synthesis = to_single(transposed(synthesis));

    for (int i = 0; i < rows; ++i) {
        for (int j = 0; j < columns; ++j) {
            mode_priors.push_back(std::max(time.values[i], 0.0) *
                                  std::max(frequency.values[j], 0.0));
            mode_yields.push_back(time_yields[i] * frequency_yields[j]);
        }
    }
    observed = half_done = modes = ComplexMatrix(rows, columns);
    over_frequency = ComplexMatrix(rows, frame.delay_bins());
}

void WienerEstimator::Parts::read_modes(ConstSamples tf)
{
    gr_complex* value = observed.values.data();
    for (const int n : format.pilot_symbols()) {
        for (const int m : format.pilot_subcarriers()) {
            const int cell = n * format.frame().delay_bins() + m;
            *value++ = tf[cell] / format.pilot_grid()[cell];
        }
    }
    multiply(time_analysis.view(), observed.view(), half_done.writable());
    multiply(half_done.view(), frequency_analysis.view(), modes.writable());
}

// The most likely disturbance, by fixed-point iteration. It rests on the modes that no path
// excites.
void WienerEstimator::Parts::measure_levels()
{
    const double total = std::max(double(energy(modes.values)) / modes.values.size(), 1e-30);
    const double pilot_energy = format.pilot_amplitude() * format.pilot_amplitude();
    const double least = std::max(noise_variance.value_or(0) / pilot_energy, 1e-7 * total);
    channel_power = total;
    disturbance = std::max(0.01 * total, least);
    for (int round = 0; round < 6; ++round) {
        double left_over = 0, degrees_of_freedom = 0;
        for (std::size_t i = 0; i < mode_priors.size(); ++i) {
            const double share = disturbance / (channel_power * mode_priors[i] + disturbance);
            left_over += share * share * std::norm(modes.values[i]);
            degrees_of_freedom += share;
        }
        disturbance = std::max(left_over / degrees_of_freedom, least);
        channel_power = std::max(total - disturbance, 0.05 * total) / kept_share;
    }
}

/*! \return the estimate's mean squared error, summed over the terms. */
double WienerEstimator::Parts::weigh_modes()
{
    double explained = 0;
    for (std::size_t i = 0; i < mode_priors.size(); ++i) {
        const double weight = channel_power / (channel_power * mode_priors[i] + disturbance);
        modes.values[i] *= float(weight);
        explained += weight * mode_yields[i];
    }
    return channel_power * std::max(1 - explained, 0.0);
}

WienerEstimator::WienerEstimator(const OfdmFormat& format)
    : d_parts(std::make_unique<Parts>(format))
{
}

WienerEstimator::~WienerEstimator() = default;

void WienerEstimator::set_noise_variance(std::optional<float> noise_variance)
{
    require_range("noise_variance", noise_variance.value_or(0), 0, 1e30);
    d_parts->noise_variance = noise_variance;
}

void WienerEstimator::estimate(ConstSamples tf, ChannelState& channel, float interference_left)
{
    Parts& parts = *d_parts;
    const OfdmFormat& format = parts.format;
    const FrameFormat& frame = format.frame();
    require_size("the TF grid", tf.size(), frame.cell_count());
    require(channel.frame() == frame, "the channel state was made for another frame format");

    if (parts.staggered) {
        parts.staggered->fit_pilots(tf, parts.noise_variance, interference_left);
        return parts.staggered->write(channel);
    }
    parts.read_modes(tf);
    parts.measure_levels();
    const double data_energy = format.data_amplitude() * format.data_amplitude();
    channel.error_variance = parts.weigh_modes() * data_energy;

    multiply(parts.modes.view(), parts.frequency_synthesis.view(), parts.over_frequency.writable());
    for (int p = 0; p < frame.channel_terms(); ++p)
        multiply(
            parts.time_synthesis[p].view(), parts.over_frequency.view(),
            {channel.term(p).data(), frame.doppler_bins(), frame.delay_bins(), frame.delay_bins()});

    const double in_cell = parts.disturbance * format.pilot_amplitude() * format.pilot_amplitude();
    const double interference =
        interference_left * parts.channel_power * (1 - parts.kept_share) * data_energy;
    channel.noise_variance =
        parts.noise_variance.value_or(std::max(in_cell - interference, in_cell / 2));
}

} // namespace gr::otfs_window::kernel
