// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/frame_format.h>

#include "waveform/pilot_lattice.h"

namespace gr::otfs_window::kernel
{

/*! The subcarrier m that is `rank` places above the lowest frequency. */
inline int subcarrier_of_rank(int rank, int subcarriers)
{
    return (rank + subcarriers - subcarriers / 2) % subcarriers;
}

/*!
 * The TF cells n·M + m that hold the data and the lattice's pilots, symbol after symbol and by
 * rising frequency. Without a lattice, all cells are `data`, in their own order.
 */
struct LatticeCells {
    explicit LatticeCells(const FrameFormat& frame)
    {
        const int columns = frame.delay_bins();
        if (!frame.has_lattice()) {
            for (int cell = 0; cell < frame.cell_count(); ++cell)
                data.push_back(cell);
            return;
        }
        const PilotLattice lattice(frame);
        for (int n = 0; n < frame.doppler_bins(); ++n) {
            for (int rank = 0; rank < columns; ++rank)
                (rank % lattice.spacing == lattice.offset(n) ? pilots : data)
                    .push_back(n * columns + subcarrier_of_rank(rank, columns));
        }
    }

    std::vector<int> data, pilots;
};

/*! The grid's columns that are spread over the TF cells: all but a lattice's. */
inline int spread_columns(const FrameFormat& frame)
{
    return frame.delay_bins() - (frame.has_lattice() ? frame.pilot_len() : 0);
}

/*! tf[cells[i]] = values[i] */
inline void scatter_cells(ConstSamples values, Span<const int> cells, Samples tf)
{
    for (std::size_t i = 0; i < values.size(); ++i)
        tf[cells[i]] = values[i];
}

/*! values[i] = tf[cells[i]] */
inline void gather_cells(ConstSamples tf, Span<const int> cells, Samples values)
{
    for (std::size_t i = 0; i < values.size(); ++i)
        values[i] = tf[cells[i]];
}

/*! The same grid with no pilot. Its SymplecticFft is the one for a channel or a window. */
inline FrameFormat bare_grid(const FrameFormat& frame)
{
    FrameSpec spec;
    spec.doppler_bins = frame.doppler_bins();
    spec.delay_bins = frame.delay_bins();
    return FrameFormat(spec);
}

} // namespace gr::otfs_window::kernel
