// SPDX-License-Identifier: GPL-3.0-or-later
#include "tiles/tile_lattice.h"

namespace gr::otfs_window::kernel
{

TileLattice::TileLattice(const PilotLattice& lattice, int first_symbol)
    : d_lattice(lattice), d_data_masks(lattice.spacing),
      d_shift_masks(lattice.spacing * (lattice.layers + 1)),
      d_pilot_masks(lattice.spacing * lattice.layers), d_pilots(lattice.pilots_per_symbol())
{
    const std::vector<gr_complex> values = lattice.values(first_symbol + lane_count);
    for (int lane = 0; lane < lane_count; ++lane) {
        const int symbol = first_symbol + lane;
        for (std::size_t j = 0; j < d_pilots.size(); ++j)
            d_pilots[j].set(lane, values[symbol * d_pilots.size() + j]);
        for (int i = 0, pilots_below = 0; i < lattice.spacing; ++i) {
            const int before = pilots_below;
            for (int layer = 0; layer < lattice.layers; ++layer) {
                if (i == lattice.offset(symbol, layer)) {
                    d_pilot_masks[layer * lattice.spacing + i][lane] = 1;
                    ++pilots_below;
                }
            }
            if (pilots_below == before)
                d_data_masks[i][lane] = d_shift_masks[i * (lattice.layers + 1) + before][lane] = 1;
        }
    }
}

template <class Row>
void TileLattice::place_data(const Row* data, Row* tile) const
{
    vectorized([=, lattice = d_lattice, masks = d_shift_masks.data()] {
        const int data_rows = lattice.spacing - lattice.layers;
        for (int group = 0; group < lattice.pilots_per_symbol(); ++group) {
            for (int i = 0; i < lattice.spacing; ++i) {
                Row sum{};
                for (int shift = std::max(i + 1 - data_rows, 0);
                     shift <= std::min(i, lattice.layers); ++shift)
                    sum += masks[i * (lattice.layers + 1) + shift] *
                           data[group * data_rows + i - shift];
                tile[group * lattice.spacing + i] = sum;
            }
        }
    });
}

void TileLattice::place(const Lanes* data, Lanes* tile) const { place_data(data, tile); }

void TileLattice::place(const ComplexLanes* data, int layer, const Lanes& active,
                        ComplexLanes* tile) const
{
    if (data)
        place_data(data, tile);
    else
        std::fill_n(tile, d_lattice.subcarriers, ComplexLanes{});
    vectorized([&, masks = &d_pilot_masks[layer * spacing()], rows = spacing()] {
        for (std::size_t group = 0; group < d_pilots.size(); ++group) {
            const ComplexLanes pilot = active * d_pilots[group];
            for (int i = 0; i < rows; ++i)
                tile[group * rows + i] += masks[i] * pilot;
        }
    });
}

template <class Row>
void TileLattice::extract(const Row* tile, Row* data) const
{
    vectorized([=, lattice = d_lattice, masks = d_shift_masks.data()] {
        const int data_rows = lattice.spacing - lattice.layers;
        for (int group = 0; group < lattice.pilots_per_symbol(); ++group) {
            for (int j = 0; j < data_rows; ++j) {
                Row sum{};
                for (int shift = 0; shift <= lattice.layers; ++shift)
                    sum += masks[(j + shift) * (lattice.layers + 1) + shift] *
                           tile[group * lattice.spacing + j + shift];
                data[group * data_rows + j] = sum;
            }
        }
    });
}

void TileLattice::fill(const Lanes& active, float on_data, float elsewhere, Lanes* tile) const
{
    vectorized([&] {
        for (int i = 0; i < spacing(); ++i) {
            const Lanes mask = active * d_data_masks[i];
            for (int m = i; m < d_lattice.subcarriers; m += spacing())
                tile[m] = on_data * mask + elsewhere * (1 - mask);
        }
    });
}

void TileLattice::mark_pilots(const Lanes& active, Lanes* tile) const
{
    vectorized([&] {
        for (int i = 0; i < spacing(); ++i) {
            for (int m = i; m < d_lattice.subcarriers; m += spacing())
                tile[m] = active * (1 - d_data_masks[i]);
        }
    });
}

template void TileLattice::extract(const Lanes*, Lanes*) const;
template void TileLattice::extract(const ComplexLanes*, ComplexLanes*) const;

std::vector<TileLattice> tile_lattices(const PilotLattice& lattice, int symbols)
{
    std::vector<TileLattice> all;
    for (int first = 0; first < symbols; first += lane_count)
        all.emplace_back(lattice, first);
    return all;
}

} // namespace gr::otfs_window::kernel
