// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/frame_format.h>

namespace gr::otfs_window::kernel
{

/*! Where data, pilot and guard sit on the grid. Data fill their cells in index order. */
class CellLayout
{
public:
    explicit CellLayout(const FrameFormat& frame);

    /*! Writes the whole grid: data_cell_count() symbols, the pilot and the guard's zeros. */
    void place(ConstSamples data, Samples grid) const;
    /*! The same with zeros for the pilot. */
    void place_data(ConstSamples data, Samples grid) const;
    void extract(ConstSamples grid, Samples data) const;

private:
    struct Run {
        int first_cell;
        int count;
    };
    FrameFormat d_frame;
    std::vector<Run> d_data_runs;
    std::vector<gr_complex> d_pilot;
};

} // namespace gr::otfs_window::kernel
