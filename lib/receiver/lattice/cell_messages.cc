// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/lattice/cell_messages.h"

#include "receiver/frame_receiver.h"
#include "support/fast_math.h"
#include "waveform/soft_symbols.h"

#include <utility>

namespace gr::otfs_window::kernel
{
namespace
{

/*! A dead channel must not divide by zero. */
constexpr float least_gain = 1e-4f;
/*! Keeps the data's precision far below a pilot's, and its gain clear of rounding. */
constexpr float least_prior_variance = 2e-4f;
/*! One cell's variance is a poor guide to how much of its mean is the estimate's own echo. */
constexpr float largest_cell_share = 0.5f;

} // namespace

void CellMessages::begin(const BurstLayout& layout, PayloadGrid& grid, Span<TileBeliefs> layers)
{
    d_layout = &layout;
    d_grid = &grid;
    d_layers = layers;
    d_informed = false;
    d_estimates.resize(layout.cell_count);
    d_precisions.resize(layout.cell_count);
    for (const Frame& frame : layout.frames) {
        for (std::size_t layer = 0; layer < layers.size(); ++layer) {
            for (int tile = 0; tile < frame.tile_count(); ++tile) {
                const int index = frame.first_tile + tile;
                grid.write({}, layer, tile, layout.tiles[index], layers[layer].prior_mean[index]);
                grid.lattice(tile).fill(layout.tiles[index].active(), 1, TileBeliefs::certain,
                                        layers[layer].prior_precision[index]);
                layers[layer].start_from_prior(index);
            }
        }
    }
}

float CellMessages::despread(const Frame& frame, int layer)
{
    TilePrecoder& precoder = d_grid->precoder();
    const TileBeliefs& beliefs = d_layers[layer];
    const int rows = precoder.rows();
    d_cells.resize(frame.cells_per_layer);
    d_cell_values.resize(frame.cells_per_layer);
    float total_variance = 0;
    for (int tile = 0; tile < frame.tile_count(); ++tile) {
        const int index = frame.first_tile + tile;
        const TileSpan span = d_layout->tiles[index];
        total_variance +=
            vectorized([&, out = d_tile[0], means = beliefs.mean[index],
                        priors = beliefs.prior_mean[index], variances = beliefs.variance[index]] {
                Lanes sum{};
                for (int m = 0; m < d_tile.rows(); ++m) {
                    out[m] = means[m] - priors[m];
                    sum += variances[m]; // a pilot's is negligible
                }
                return lane_sum(sum * span.active());
            });
        d_grid->lattice(tile).extract(d_tile[0], precoder.tile_input());
        precoder.add_tile(tile, d_cells);
        if (precoder.spreads())
            continue;
        d_grid->lattice(tile).extract(beliefs.variance[index], d_real_tiles[0]);
        for (int row = 0; row < rows; ++row)
            std::copy_n(d_real_tiles[0][row].data(), span.symbols,
                        &d_cell_values[row * frame.symbols + tile * lane_count]);
    }
    return total_variance / frame.cells_per_layer;
}

float CellMessages::collect()
{
    double bits = 0, variance = 0;
    for (const Frame& frame : d_layout->frames) {
        for (std::size_t layer = 0; layer < d_layers.size(); ++layer) {
            const float posterior = despread(frame, layer);
            const std::size_t first = frame.first_cell + layer * frame.cells_per_layer;
            const gr_complex* priors = d_informed ? &d_prior_means[first] : nullptr;
            const float* prior_variances = d_informed ? &d_prior_variances[first] : nullptr;
            const auto store = [&, cells = d_cells.data(), estimates = d_estimates.data(),
                                precisions = d_precisions.data()](auto gain_and_precision) {
                d_layout->for_each_cell(frame, layer, [&](std::size_t cell, uint32_t i) {
                    const auto [inverse_gain, precision] = gain_and_precision(cell);
                    estimates[i] = inverse_gain * cells[cell] + (priors ? priors[cell] : 0.f);
                    precisions[i] = precision;
                });
            };
            const auto unbias = [&](std::size_t cell, float left, double count) {
                const float gain =
                    larger(1 - left / (priors ? prior_variances[cell] : 1), least_gain);
                bits += count * fast_log(1 + gain / left);
                variance += count * smaller(left / gain, 1);
                return std::pair(1 / gain, gain / left);
            };
            if (d_grid->precoder().spreads())
                store([same = unbias(0, posterior, frame.cells_per_layer)](std::size_t) {
                    return same;
                });
            else
                store([&](std::size_t cell) { return unbias(cell, d_cell_values[cell], 1); });
        }
    }
    d_mean_variance = float(variance / d_layout->cell_count);
    return float(bits / std::log(2.0) / d_layout->cell_count);
}

void CellMessages::demap(Span<float> soft_bits) const
{
    demap_each({d_layout->header.modulation, d_estimates, d_precisions, {}}, soft_bits);
}

void CellMessages::update_frame_prior(const Frame& frame, int layer)
{
    float share = 0, precision = 1;
    d_layout->for_each_cell(frame, layer, [&](std::size_t cell, uint32_t i) {
        share += d_variances[i];
        if (cell == 0)
            precision = d_precisions[i];
    });
    share *= precision / frame.cells_per_layer;
    float& variance = frame.cells_of(d_prior_variances, layer)[0];
    const float extrinsic = share / (precision * (1 - share));
    // Gaussian symbols would give exactly the first prior, so anything vaguer is rounding or
    // chance.
    if (!(share < 1 && extrinsic < 1))
        return;
    variance = larger(extrinsic, // damping by 0.8 gained nothing
                      least_prior_variance);
    d_layout->for_each_cell(frame, layer,
                            [=, priors = frame.cells_of(d_prior_means, layer).data(),
                             means = d_means.data(), estimates = d_estimates.data(),
                             factor = 1 / (1 - share)](std::size_t cell, uint32_t i) {
                                priors[cell] = factor * (means[i] - share * estimates[i]);
                            });
}

void CellMessages::update_cell_priors(const Frame& frame, int layer)
{
    const Samples priors = frame.cells_of(d_prior_means, layer);
    const Span<float> variances = frame.cells_of(d_prior_variances, layer);
    d_layout->for_each_cell(frame, layer, [&](std::size_t cell, uint32_t i) {
        const float share = smaller(d_variances[i] * d_precisions[i], largest_cell_share);
        const float extrinsic = d_variances[i] / (1 - share);
        priors[cell] = (d_means[i] - share * d_estimates[i]) / (1 - share);
        variances[cell] = larger(extrinsic, least_prior_variance);
    });
}

void CellMessages::feed_back(Span<const float> prior_bits)
{
    const std::size_t count = d_layout->cell_count;
    if (!std::exchange(d_informed, true)) {
        d_prior_means.assign(count, 0);
        d_prior_variances.assign(count, 1);
    }
    d_means.resize(count);
    d_variances.resize(count);
    denoise_each({d_layout->header.modulation, d_estimates, d_precisions, prior_bits}, d_means,
                 d_variances);

    const bool spreads = d_grid->precoder().spreads();
    Lanes *precisions = d_real_tiles[0], *scratch = d_real_tiles[1];
    for (const Frame& frame : d_layout->frames) {
        for (std::size_t layer = 0; layer < d_layers.size(); ++layer) {
            spreads ? update_frame_prior(frame, layer) : update_cell_priors(frame, layer);
            const Span<float> variances = frame.cells_of(d_prior_variances, layer);
            for (int tile = 0; tile < frame.tile_count(); ++tile) {
                const TileSpan span = d_layout->tiles[frame.first_tile + tile];
                const TileLattice& lattice = d_grid->lattice(tile);
                d_grid->write(frame.cells_of(d_prior_means, layer), layer, tile, span, d_tile[0]);
                if (spreads) {
                    lattice.fill(span.active(), 1 / variances[0], TileBeliefs::certain, precisions);
                } else {
                    for (int row = 0; row < d_grid->precoder().rows(); ++row) {
                        scratch[row] = Lanes{};
                        for (int lane = 0; lane < span.symbols; ++lane)
                            scratch[row][lane] =
                                1 / variances[row * frame.symbols + tile * lane_count + lane];
                    }
                    lattice.place(scratch, precisions);
                    lattice.fill(span.active(), 0, TileBeliefs::certain, scratch);
                    for (int m = 0; m < d_tile.rows(); ++m)
                        precisions[m] += scratch[m];
                }
                d_layers[layer].replace_prior(frame.first_tile + tile, d_tile[0], precisions);
            }
        }
    }
}

} // namespace gr::otfs_window::kernel
