// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "tiles/tiles.h"
#include "waveform/pilot_lattice.h"

namespace gr::otfs_window::kernel
{

/*! A PilotLattice in one tile: moves data between their own rows and the subcarriers. */
class TileLattice
{
public:
    /*! \param first_symbol counts from the start of the tile's frame */
    TileLattice(const PilotLattice& lattice, int first_symbol);

    int spacing() const { return d_lattice.spacing; }
    /*! Of each layer in each symbol: one in each group of spacing() subcarriers. */
    int pilot_count() const { return d_lattice.pilots_per_symbol(); }
    const ComplexLanes* pilots() const { return d_pilots.data(); }
    /*! Where a lane's pilot lies in each group. */
    int pilot_offset(int lane, int layer) const
    {
        return d_lattice.offset(d_first_symbol + lane, layer);
    }

    /*!
     * Fills a layer's subcarriers from data_per_symbol() rows, or zeros if null, and its pilots.
     * May work in place.
     */
    void place(const ComplexLanes* data, int layer, const Lanes& active, ComplexLanes* tile) const;
    /*! The same for one real number to a cell, with 0 on the pilots. */
    void place(const Lanes* data, Lanes* tile) const;
    /*! May work in place. */
    template <class Row>
    void extract(const Row* tile, Row* data) const;
    /*! Writes pilot_count() rows. */
    template <class Row>
    void extract_pilots(const Row* tile, int layer, Row* pilots) const;

    /*! Writes `on_data` to the data cells of the active lanes, and `elsewhere` to the rest. */
    void fill(const Lanes& active, float on_data, float elsewhere, Lanes* tile) const;
    /*! 1 on the data cells of one group. */
    Span<const Lanes> data_masks() const { return d_data_masks; }

private:
    template <class Row, class Pilot>
    void place_data(const Row* data, Row* tile, Pilot add_pilot) const;

    PilotLattice d_lattice;
    int d_first_symbol;
    Buffer<Lanes> d_data_masks;
    Buffer<Lanes> d_shift_masks; // [subcarrier][pilots below it], for data alone
    Buffer<Lanes> d_pilot_masks; // [layer][subcarrier]
    Buffer<ComplexLanes> d_pilots;
};

/*! One for each tile of a run of symbols. */
std::vector<TileLattice> tile_lattices(const PilotLattice& lattice, int symbols);

} // namespace gr::otfs_window::kernel
