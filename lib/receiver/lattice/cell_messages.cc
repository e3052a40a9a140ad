// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/lattice/cell_messages.h"

#include "support/fast_math.h"
#include "support/vector_math.h"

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
    d_prior_means.assign(layout.cell_count, 0);
    d_prior_variances.assign(d_cells.precision_count(), 1);
    for (const Frame& frame : layout.frames) {
        for (std::size_t layer = 0; layer < layers.size(); ++layer) {
            for (int tile = 0; tile < frame.tile_count(); ++tile) {
                const int index = frame.first_tile + tile;
                const Lanes active = layout.tiles[index].active();
                grid.lattice(tile).place(nullptr, layer, active, layers[layer].prior_mean[index]);
                grid.lattice(tile).fill(active, 1, TileBeliefs::certain,
                                        layers[layer].prior_precision[index]);
                layers[layer].start_from_prior(index);
            }
        }
    }
}

void CellMessages::despread(const Frame& frame, int layer)
{
    TilePrecoder& precoder = d_grid->precoder();
    const TileBeliefs& beliefs = d_layers[layer];
    const Span<float> left = d_cells.precisions(frame, layer);
    float total_variance = 0;
    for (int tile = 0; tile < frame.tile_count(); ++tile) {
        const int index = frame.first_tile + tile;
        const TileSpan span = d_layout->tiles[index];
        d_grid->lattice(tile).extract(beliefs.mean[index], precoder.scratch());
        precoder.despread(precoder.scratch(), frame.symbols, tile, d_grid_tiles);
        if (precoder.spreads()) {
            total_variance += vectorized([&, variances = beliefs.variance[index]] {
                Lanes sum{};
                for (int m = 0; m < d_tile.rows(); ++m)
                    sum += variances[m]; // a pilot's is negligible
                return lane_sum(sum * span.active());
            });
            left[0] = total_variance / frame.cells_per_layer;
            continue;
        }
        d_grid->lattice(tile).extract(beliefs.variance[index], d_real_tiles[0]);
        for (int row = 0; row < precoder.rows(); ++row)
            std::copy_n(d_real_tiles[0][row].data(), span.symbols,
                        &left[row * frame.symbols + tile * lane_count]);
    }
    for (int tile = 0; tile < frame.tile_count(); ++tile)
        rows_to_cells(d_grid_tiles[tile], frame.symbols, tile, d_cells.estimates(frame, layer));
}

void CellMessages::collect()
{
    for (const Frame& frame : d_layout->frames) {
        for (std::size_t layer = 0; layer < d_layers.size(); ++layer) {
            despread(frame, layer);
            const Samples estimates = d_cells.estimates(frame, layer);
            const ConstSamples priors = frame.cells_of(d_prior_means, layer);
            const Span<float> precisions = d_cells.precisions(frame, layer);
            const Span<float> prior_variances = d_cells.share_of(d_prior_variances, frame, layer);
            for (std::size_t i = 0; i < precisions.size(); ++i) {
                const float left = precisions[i];
                const float gain = larger(1 - left / prior_variances[i], least_gain);
                precisions[i] = gain / left;
                if (d_grid->precoder().spreads())
                    combine(1 / gain, estimates, 1 - 1 / gain, priors, estimates);
                else
                    estimates[i] = priors[i] + (estimates[i] - priors[i]) / gain;
            }
        }
    }
}

void CellMessages::update_frame_prior(const Frame& frame, int layer)
{
    const float precision = d_cells.precisions(frame, layer)[0];
    const float share =
        d_cells.share_of(d_variances, frame, layer)[0] * precision / frame.cells_per_layer;
    const float extrinsic = share / (precision * (1 - share));
    // Gaussian symbols would give exactly the first prior, so anything vaguer is rounding or
    // chance. Damping by 0.8 gained nothing.
    if (!(share < 1 && extrinsic < 1))
        return;
    d_cells.share_of(d_prior_variances, frame, layer)[0] = larger(extrinsic, least_prior_variance);
    combine(1 / (1 - share), frame.cells_of(d_means, layer), -share / (1 - share),
            d_cells.estimates(frame, layer), frame.cells_of(d_prior_means, layer));
}

void CellMessages::update_cell_priors(const Frame& frame, int layer)
{
    const ConstSamples estimates = d_cells.estimates(frame, layer);
    const Span<const float> precisions = d_cells.precisions(frame, layer);
    const std::size_t first = frame.first_cell + layer * frame.cells_per_layer;
    for (std::size_t i = 0; i < frame.cells_per_layer; ++i) {
        const float share = smaller(d_variances[first + i] * precisions[i], largest_cell_share);
        d_prior_means[first + i] = (d_means[first + i] - share * estimates[i]) / (1 - share);
        d_prior_variances[first + i] =
            larger(d_variances[first + i] / (1 - share), least_prior_variance);
    }
}

void CellMessages::give_prior(const Frame& frame, int layer)
{
    Lanes *precisions = d_real_tiles[0], *scratch = d_real_tiles[1];
    const Span<float> variances = d_cells.share_of(d_prior_variances, frame, layer);
    cells_to_grid(frame.cells_of(d_prior_means, layer), frame.symbols, d_grid_tiles);
    for (int tile = 0; tile < frame.tile_count(); ++tile) {
        const TileSpan span = d_layout->tiles[frame.first_tile + tile];
        const TileLattice& lattice = d_grid->lattice(tile);
        d_grid->write(d_grid_tiles, frame.symbols, layer, tile, d_tile[0]);
        if (d_grid->precoder().spreads()) {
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

void CellMessages::feed_back(Span<const float> prior_bits)
{
    d_means.resize(d_layout->cell_count);
    d_variances.resize(d_cells.precision_count());
    d_cells.denoise(prior_bits, d_means, d_variances);
    for (const Frame& frame : d_layout->frames) {
        for (std::size_t layer = 0; layer < d_layers.size(); ++layer) {
            if (d_grid->precoder().spreads())
                update_frame_prior(frame, layer);
            else
                update_cell_priors(frame, layer);
            give_prior(frame, layer);
        }
    }
}

} // namespace gr::otfs_window::kernel
