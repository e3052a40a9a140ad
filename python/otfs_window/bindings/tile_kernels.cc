// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include "support/require.h"
#include "tiles/band_equalizer.h"
#include "tiles/carrier_interference.h"
#include "waveform/tabulated_denoiser.h"

namespace gr::otfs_window::bindings
{
namespace
{

/*! Each row of `values` as a tile whose lanes are alike. */
template <class Row, class Value>
kernel::Tiles<Row> tiles_of(const Array<Value>& values, int count, int rows)
{
    require_size("an array", values.size(), std::size_t(count) * rows);
    kernel::Tiles<Row> tiles(rows, count);
    for (int i = 0; i < count * rows; ++i) {
        for (int lane = 0; lane < kernel::lane_count; ++lane) {
            if constexpr (std::is_same_v<Value, float>)
                tiles[i / rows][i % rows][lane] = values.data()[i];
            else
                tiles[i / rows][i % rows].set(lane, values.data()[i]);
        }
    }
    return tiles;
}

py::tuple equalize_band(const Array<gr_complex>& response, const Array<gr_complex>& slope,
                        const Array<float>& weights, const Array<gr_complex>& residual,
                        const Array<gr_complex>& prior_mean, const Array<float>& prior_precision,
                        const Array<gr_complex>& guess, int reach, int fft_size)
{
    using namespace kernel;
    require(response.ndim() == 3, "response must be [antenna, layer, subcarrier]");
    const int antenna_count = response.shape(0), layer_count = response.shape(1),
              rows = response.shape(2);
    require_range("antennas", antenna_count, 1, largest_antenna_count);
    require_range("layers", layer_count, 1, largest_layer_count);
    require_range("reach", reach, 0, BandEqualizer::largest_reach);
    const auto responses = tiles_of<ComplexLanes>(response, antenna_count * layer_count, rows);
    const auto slopes = tiles_of<ComplexLanes>(slope, antenna_count * layer_count, rows);
    const auto weight_tiles = tiles_of<Lanes>(weights, antenna_count, rows);
    auto residuals = tiles_of<ComplexLanes>(residual, antenna_count, rows);
    const auto prior_means = tiles_of<ComplexLanes>(prior_mean, layer_count, rows);
    const auto precisions = tiles_of<Lanes>(prior_precision, layer_count, rows);
    auto means = tiles_of<ComplexLanes>(guess, layer_count, rows);
    RealTiles variances(rows, layer_count);

    std::vector<BandEqualizer::Antenna> antennas(antenna_count);
    std::vector<BandEqualizer::Layer> layers(layer_count);
    for (int j = 0; j < layer_count; ++j) {
        layers[j] = {prior_means[j], precisions[j], means[j], variances[j]};
        for (int a = 0; a < antenna_count; ++a) {
            antennas[a].response[j] = responses[a * layer_count + j];
            antennas[a].slope[j] = slopes[a * layer_count + j];
            antennas[a].weights = weight_tiles[a];
            antennas[a].residual = residuals[a];
        }
    }
    BandEqualizer(rows, fft_size).solve(antennas, layers, reach);

    Array<gr_complex> mean({layer_count, rows}), left({antenna_count, rows});
    Array<float> variance({layer_count, rows});
    constexpr int lane = lane_count - 1;
    for (int i = 0; i < layer_count * rows; ++i) {
        mean.mutable_data()[i] = means[i / rows][i % rows].at(lane);
        variance.mutable_data()[i] = variances[i / rows][i % rows][lane];
    }
    for (int i = 0; i < antenna_count * rows; ++i)
        left.mutable_data()[i] = residuals[i / rows][i % rows].at(lane);
    return py::make_tuple(mean, variance, left);
}

Array<gr_complex> cancel_interference(const FrameFormat& frame, const Array<gr_complex>& slope,
                                      const Array<gr_complex>& curvature,
                                      const Array<gr_complex>& sent)
{
    using namespace kernel;
    const int rows = frame.delay_bins();
    ComplexTiles cells(rows);
    CarrierInterference(frame).subtract_most(
        tiles_of<ComplexLanes>(slope, 1, rows)[0], tiles_of<ComplexLanes>(curvature, 1, rows)[0],
        tiles_of<ComplexLanes>(sent, 1, rows)[0], cells[0], cells[0]);
    Array<gr_complex> left(rows);
    for (int m = 0; m < rows; ++m)
        left.mutable_data()[m] = cells[0][m].at(lane_count - 1);
    return left;
}

py::tuple denoise_by_table(Modulation modulation, float variance, const Array<float>& values)
{
    require(values.size() % kernel::lane_count == 0, "the values must fill whole registers");
    Array<float> means(values.size());
    const float slopes =
        kernel::TabulatedDenoiser(modulation, variance)
            .apply({values.data(), std::size_t(values.size())}, means.mutable_data());
    return py::make_tuple(means, slopes / values.size());
}

const Section tile_kernels_section(Stage::kernels, [](py::module_&, py::module_& kernels) {
    kernels.def(
        "_equalize_band", &equalize_band, "response"_a, "slope"_a, "weights"_a, "residual"_a,
        "prior_mean"_a, "prior_precision"_a, "guess"_a, "reach"_a, "fft_size"_a,
        "For tests: one symbol through BandEqualizer. Gives the mean, variance and residual.");
    kernels.def(
        "_cancel_interference", &cancel_interference, "frame"_a, "slope"_a, "curvature"_a, "sent"_a,
        "For tests: what the recursive filters add to one symbol, from its lowest subcarrier.");
    kernels.def("_denoise_by_table", &denoise_by_table, "modulation"_a, "variance"_a, "values"_a,
                "For tests: TabulatedDenoiser's means, and its mean slope.");
});

} // namespace
} // namespace gr::otfs_window::bindings
