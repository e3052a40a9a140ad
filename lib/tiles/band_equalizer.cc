// SPDX-License-Identifier: GPL-3.0-or-later
#include "tiles/band_equalizer.h"

#include "support/banded_lanes.h"
#include "tiles/carrier_interference.h"

namespace gr::otfs_window::kernel
{
namespace
{

/*! The unknowns are [subcarrier][layer], and the normal equations have this many to either side. */
constexpr int band_width(int reach, int layers) { return (2 * reach + 1) * layers - 1; }

/*! The latest columns of each antenna's channel matrix, which is all that a new row needs. */
template <int reach, int layers>
class NormalEquations
{
public:
    static constexpr int width = band_width(reach, layers), taps = 2 * reach + 1;

    /*! Adds an antenna to the row of unknown `u`. `leaks` point at distance 0. */
    OTFS_LANEWISE void add(int index, const BandEqualizer::Antenna& antenna, int u,
                           const gr_complex* leaks, ComplexLanes* left, Lanes& diagonal,
                           ComplexLanes& right_side, int layer)
    {
        const int m = u / layers;
        ComplexLanes* column = d_columns[index][u % kept];
#pragma GCC unroll 8
        for (int d = -reach; d <= reach; ++d) {
            const ComplexLanes entry =
                d == 0 ? antenna.response[layer][m] : leaks[d] * antenna.slope[layer][m];
            const ComplexLanes weighted = antenna.weights[m + d] * conj(entry);
            column[d + reach] = entry;
            diagonal += antenna.weights[m + d] * norm(entry);
            add_product(right_side, weighted, antenna.residual[m + d]);
#pragma GCC unroll 16
            for (int k = 0; k < width; ++k) {
                const int below = (k + layers - layer) / layers; // subcarriers to unknown u − 1 − k
                if (d + below <= reach)
                    add_product(left[k], weighted,
                                d_columns[index][(u + kept - 1 - k) % kept][d + below + reach]);
            }
        }
    }

private:
    static constexpr unsigned kept = width < 2 ? 2 : width < 8 ? 8 : 16;
    ComplexLanes d_columns[largest_antenna_count][kept][taps] = {};
};

} // namespace

BandEqualizer::BandEqualizer(int subcarriers, int fft_size) : d_subcarriers(subcarriers)
{
    for (int d = -largest_reach; d <= largest_reach; ++d)
        d_leaks[d + largest_reach] = d == 0 ? 0 : CarrierInterference::leak(d, fft_size);
}

template <int reach, int layer_count>
void BandEqualizer::solve_band(Span<const Antenna> antennas, const Layer* layers,
                               bool updates_residuals)
{
    constexpr int width = band_width(reach, layer_count);
    using Row = BandRow<width>;
    const int unknowns = d_subcarriers * layer_count;
    const std::size_t padded = unknowns + 2 * width;
    d_factors.resize(std::max(d_factors.size(), padded * sizeof(Row) / sizeof(Lanes)));
    d_steps.resize(std::max(d_steps.size(), padded));
    Row* const rows = reinterpret_cast<Row*>(d_factors.data()) + width;
    ComplexLanes* const steps = d_steps.data() + width;
    for (const int first : {-width, unknowns}) {
        std::fill_n(rows + first, width, Row{});
        std::fill_n(steps + first, width, ComplexLanes{});
    }

    vectorized([=, count = d_subcarriers, leaks = &d_leaks[largest_reach]] {
        NormalEquations<reach, layer_count> equations;
        for (int m = 0; m < count; ++m) {
#pragma GCC unroll 2
            for (int j = 0; j < layer_count; ++j) {
                const int u = m * layer_count + j;
                ComplexLanes left[width + 1] = {};
                Lanes diagonal = layers[j].prior_precision[m];
                ComplexLanes right_side = diagonal * (layers[j].prior_mean[m] - layers[j].mean[m]);
                for (std::size_t a = 0; a < antennas.size(); ++a)
                    equations.add(a, antennas[a], u, leaks, left, diagonal, right_side, j);
                factor_band_row(left, diagonal, rows + u);
                steps[u] = right_side;
                substitute_forward(rows + u, steps + u);
            }
        }
        InverseDiagonal<width> inverse;
        for (int u = unknowns - 1; u >= 0; --u) {
            const Layer& layer = layers[u % layer_count];
            substitute_backward(rows + u, steps + u);
            layer.mean[u / layer_count] += steps[u];
            layer.variance[u / layer_count] = inverse.next(rows + u);
        }
        for (const Antenna& antenna : antennas.first(updates_residuals ? antennas.size() : 0)) {
            for (int m = 0; m < count; ++m) {
                ComplexLanes residual = antenna.residual[m];
#pragma GCC unroll 2
                for (int j = 0; j < layer_count; ++j) {
                    subtract_product(residual, antenna.response[j][m], steps[m * layer_count + j]);
#pragma GCC unroll 8
                    for (int d = -reach; d <= reach; ++d) {
                        if (d != 0)
                            subtract_product(residual, leaks[d] * antenna.slope[j][m - d],
                                             steps[(m - d) * layer_count + j]);
                    }
                }
                antenna.residual[m] = residual;
            }
        }
    });
}

void BandEqualizer::solve(Span<const Antenna> antennas, Span<const Layer> layers, int reach,
                          bool updates_residuals)
{
    // Two layers already double the band, so their reach stops at 2.
    using Solve = void (BandEqualizer::*)(Span<const Antenna>, const Layer*, bool);
    static constexpr Solve solvers[largest_layer_count][largest_reach + 1] = {
        {&BandEqualizer::solve_band<0, 1>, &BandEqualizer::solve_band<1, 1>,
         &BandEqualizer::solve_band<2, 1>, &BandEqualizer::solve_band<3, 1>},
        {&BandEqualizer::solve_band<0, 2>, &BandEqualizer::solve_band<1, 2>,
         &BandEqualizer::solve_band<2, 2>, nullptr}};
    const Solve solver = solvers[layers.size() - 1][reach];
    if (!solver)
        throw std::logic_error("no band equaliser has this reach for two layers");
    (this->*solver)(antennas, layers.data(), updates_residuals);
}

} // namespace gr::otfs_window::kernel
