// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/cell_layout.h>

#include "support/require.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{

CellLayout::CellLayout(const FrameFormat& frame) : d_frame(frame), d_pilot(frame.pilot_values())
{
    int next_cell = 0;
    for (int row = 0; row < frame.guard_rows(); ++row) {
        const int guard_cell =
            (frame.guard_first_row() + row) * frame.delay_bins() + frame.guard_first_column();
        d_data_runs.push_back({next_cell, guard_cell - next_cell});
        next_cell = guard_cell + frame.guard_columns();
    }
    d_data_runs.push_back({next_cell, frame.cell_count() - next_cell});
}

void CellLayout::place_data(ConstSamples data, Samples grid) const
{
    require_size("the data symbols", data.size(), d_frame.data_cell_count());
    require_size("the grid", grid.size(), d_frame.cell_count());
    const gr_complex* next = data.data();
    gr_complex* written = grid.data();
    for (const Run& run : d_data_runs) {
        std::fill(written, grid.data() + run.first_cell, 0);
        written = std::copy_n(next, run.count, grid.data() + run.first_cell);
        next += run.count;
    }
}

void CellLayout::place(ConstSamples data, Samples grid) const
{
    place_data(data, grid);
    const std::size_t row_len = d_frame.pilot_len();
    for (std::size_t row = 0; row * row_len < d_pilot.size(); ++row)
        std::copy_n(
            &d_pilot[row * row_len], row_len,
            &grid[(d_frame.pilot_row() + row) * d_frame.delay_bins() + d_frame.pilot_column()]);
}

void CellLayout::extract(ConstSamples grid, Samples data) const
{
    require_size("the grid", grid.size(), d_frame.cell_count());
    require_size("the data symbols", data.size(), d_frame.data_cell_count());
    gr_complex* next = data.data();
    for (const Run& run : d_data_runs)
        next = std::copy_n(grid.data() + run.first_cell, run.count, next);
}

} // namespace gr::otfs_window::kernel
