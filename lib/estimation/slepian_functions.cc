// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/slepian_functions.h"

#include "support/require.h"

#include <cmath>

namespace gr::otfs_window::kernel
{

namespace
{

// The band holds about 2·k_max + 1 functions, so 4·k_max + 2 nodes sample it at twice the Nyquist
// rate. The spare nodes carry the weak functions past that count; their number is a round margin.
constexpr int spare_nodes = 24;
int node_count_for(const FrameFormat& frame)
{
    return 4 * frame.max_doppler_bins() + 2 + spare_nodes;
}

} // namespace

// Eigenvectors at evenly spaced nodes, extended to all times by the correlation (Nyström).
SlepianFunctions::SlepianFunctions(const FrameFormat& frame)
    : d_frame(frame), d_node_count(node_count_for(frame))
{
    const EigenSystem system = hermitian_eigen(
        tabulate(d_node_count, d_node_count,
                 [&](int a, int b) { return correlation(node_sample(a) - node_sample(b)); }),
        1e-7);
    d_node_weights = tabulate(d_node_count, system.vectors.columns, [&](int node, int a) {
        return system.vectors(node, a).real() / std::sqrt(system.values[a]);
    });
}

double SlepianFunctions::node_sample(int node) const
{
    return node * double(d_frame.frame_len()) / (d_node_count - 1);
}

double SlepianFunctions::correlation(double lag_samples) const
{
    const double edge_hz = (d_frame.max_doppler_bins() + 0.5) * d_frame.doppler_bin_hz();
    const double phase = 2 * pi * edge_hz * lag_samples / d_frame.sample_rate_hz();
    return std::abs(phase) < 1e-9 ? 1 : std::sin(phase) / phase;
}

Dense SlepianFunctions::in_each_symbol(double first_sample) const
{
    const auto weight = [&](int n, int node) {
        return correlation(first_sample + n * d_frame.symbol_len() - node_sample(node));
    };
    return tabulate(d_frame.doppler_bins(), d_node_count, weight) * d_node_weights;
}

// Within a symbol the functions are polynomials to rounding, so a few Chebyshev points fix them.
Dense SlepianFunctions::terms(const SymbolPolynomials& polynomials) const
{
    constexpr int point_count = 10;
    const int rows = d_frame.doppler_bins(), span = polynomials.span();
    std::array<double, point_count> points{};
    for (int i = 0; i < point_count; ++i)
        points[i] = (span - 1 - span * std::cos(pi * (i + 0.5) / point_count)) / 2;

    Dense result(d_frame.channel_terms() * rows, d_node_weights.columns);
    for (int i = 0; i < point_count; ++i) {
        std::array<double, FrameFormat::largest_channel_terms> weights{};
        for (int t = 0; t < span; ++t) {
            double lagrange = 1;
            for (int j = 0; j < point_count; ++j)
                lagrange *= j == i ? 1 : (t - points[j]) / (points[i] - points[j]);
            for (int p = 0; p < d_frame.channel_terms(); ++p)
                weights[p] += lagrange * polynomials.row(p)[t] / span;
        }
        const Dense values = in_each_symbol(polynomials.first_sample(0) + points[i]);
        result = result + tabulate(result.rows, result.columns, [&](int row, int a) {
                     return weights[row / rows] * values(row % rows, a);
                 });
    }
    return result;
}

} // namespace gr::otfs_window::kernel
