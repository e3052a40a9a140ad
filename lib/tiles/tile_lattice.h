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

    /*! Fills a layer's subcarriers from data_per_symbol() rows, or zeros if null, and its pilots.
     */
    void place(const ComplexLanes* data, int layer, const Lanes& active, ComplexLanes* tile) const;
    /*! The same for one real number to a cell, with 0 on the pilots. */
    void place(const Lanes* data, Lanes* tile) const;
    template <class Row>
    void extract(const Row* tile, Row* data) const;

    /*! Writes `on_data` to the data cells of the active lanes, and `elsewhere` to the rest. */
    void fill(const Lanes& active, float on_data, float elsewhere, Lanes* tile) const;
    /*! 1 on any layer's pilots in the active lanes, and 0 elsewhere. */
    void mark_pilots(const Lanes& active, Lanes* tile) const;

private:
    int spacing() const { return d_lattice.spacing; }
    template <class Row>
    void place_data(const Row* data, Row* tile) const;

    PilotLattice d_lattice;
    Buffer<Lanes> d_data_masks;
    Buffer<Lanes> d_shift_masks; // [subcarrier][pilots below it], for data alone
    Buffer<Lanes> d_pilot_masks; // [layer][subcarrier]
    Buffer<ComplexLanes> d_pilots;
};

/*! One for each tile of a run of symbols. */
std::vector<TileLattice> tile_lattices(const PilotLattice& lattice, int symbols);

} // namespace gr::otfs_window::kernel
