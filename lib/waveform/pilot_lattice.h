// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/frame_format.h>

namespace gr::otfs_window::kernel
{

/*!
 * Which subcarriers of each symbol are pilots, and their values. Subcarriers count from the lowest
 * frequency here. Each layer has a lattice of its own, on which the others are silent.
 */
struct PilotLattice {
    /*! Near half the spacing, which puts the nearest aliases half the symbol rate away. */
    static constexpr int stagger_for(int spacing) { return (7 * spacing + 8) / 16; }

    PilotLattice(int subcarrier_count, int pilot_spacing, double pilot_power, int layer_count = 1);
    /*! A symbol has the same energy with any number of layers. */
    explicit PilotLattice(const FrameFormat& frame, int layer_count = 1);

    int pilots_per_symbol() const { return subcarriers / spacing; }
    int data_per_symbol() const { return subcarriers - layers * pilots_per_symbol(); }
    /*! Of one layer's cells. */
    float mean_power() const
    {
        return (data_per_symbol() + power * pilots_per_symbol()) / subcarriers;
    }
    /*! The first pilot of a symbol. */
    int offset(int symbol, int layer = 0) const
    {
        return (symbol * stagger_for(spacing) + layer * spacing / 2) % spacing;
    }
    /*! [symbol][pilot], the same on each layer. */
    std::vector<gr_complex> values(int symbols) const;

    int subcarriers, spacing, layers;
    float power;
};

} // namespace gr::otfs_window::kernel
