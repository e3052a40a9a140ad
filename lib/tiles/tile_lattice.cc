// SPDX-License-Identifier: GPL-3.0-or-later
#include "tiles/tile_lattice.h"

namespace gr::otfs_window::kernel
{

TileLattice::TileLattice(const PilotLattice& lattice, int first_symbol)
    : d_lattice(lattice), d_first_symbol(first_symbol), d_data_masks(lattice.spacing),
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

// From the top down, so that it can work in place.
template <class Row, class Pilot>
void TileLattice::place_data(const Row* data, Row* tile, Pilot add_pilot) const
{
    const auto place = [=, groups = pilot_count(), rows = spacing(),
                        masks = d_shift_masks.data()](auto layers) {
        const int data_rows = rows - layers;
        for (int group = groups - 1; group >= 0; --group) {
            for (int i = rows - 1; i >= 0; --i) {
                Row sum{};
#pragma GCC unroll 3
                for (int shift = 0; shift <= decltype(layers)::value; ++shift) {
                    if (data && shift <= i && i - shift < data_rows)
                        sum +=
                            masks[i * (layers + 1) + shift] * data[group * data_rows + i - shift];
                }
                add_pilot(group, i, sum);
                tile[group * rows + i] = sum;
            }
        }
    };
    vectorized([&] {
        d_lattice.layers == 1 ? place(std::integral_constant<int, 1>())
                              : place(std::integral_constant<int, 2>());
    });
}

void TileLattice::place(const Lanes* data, Lanes* tile) const
{
    place_data(data, tile, [](int, int, Lanes&) {});
}

void TileLattice::place(const ComplexLanes* data, int layer, const Lanes& active,
                        ComplexLanes* tile) const
{
    place_data(data, tile,
               [active, pilots = d_pilots.data(),
                masks = &d_pilot_masks[layer * spacing()]](int group, int i, ComplexLanes& sum) {
                   sum += active * masks[i] * pilots[group];
               });
}

template <class Row>
void TileLattice::extract(const Row* tile, Row* data) const
{
    const auto take = [=, groups = pilot_count(), rows = spacing(),
                       masks = d_shift_masks.data()](auto layers) {
        const int data_rows = rows - layers;
        for (int group = 0; group < groups; ++group) {
            for (int j = 0; j < data_rows; ++j) {
                Row sum{};
#pragma GCC unroll 3
                for (int shift = 0; shift <= decltype(layers)::value; ++shift)
                    sum +=
                        masks[(j + shift) * (layers + 1) + shift] * tile[group * rows + j + shift];
                data[group * data_rows + j] = sum;
            }
        }
    };
    vectorized([&] {
        d_lattice.layers == 1 ? take(std::integral_constant<int, 1>())
                              : take(std::integral_constant<int, 2>());
    });
}

template <class Row>
void TileLattice::extract_pilots(const Row* tile, int layer, Row* pilots) const
{
    vectorized(
        [=, groups = pilot_count(), rows = spacing(), masks = &d_pilot_masks[layer * spacing()]] {
            for (int group = 0; group < groups; ++group) {
                Row sum{};
                for (int i = 0; i < rows; ++i)
                    sum += masks[i] * tile[group * rows + i];
                pilots[group] = sum;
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

template void TileLattice::extract_pilots(const Lanes*, int, Lanes*) const;
template void TileLattice::extract_pilots(const ComplexLanes*, int, ComplexLanes*) const;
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
