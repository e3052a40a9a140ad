// SPDX-License-Identifier: GPL-3.0-or-later
#include "tiles/tile_precoder.h"

#include <cmath>

namespace gr::otfs_window::kernel
{
namespace
{

/*! Calls copy(row, lane, index of the cell's real part) for each cell of a tile, vectorised. */
template <class Copy>
void for_each_tile_cell(int rows, int symbols, int tile, Copy copy)
{
    vectorized([=, lanes = std::min(lane_count, symbols - tile * lane_count)] {
        const auto copy_all = [=](auto width) {
            for (std::ptrdiff_t row = 0; row < rows; ++row) {
#pragma omp simd
                for (std::ptrdiff_t lane = 0; lane < width; ++lane)
                    copy(row, lane, 2 * (row * symbols + tile * lane_count + lane));
            }
        };
        lanes == lane_count ? copy_all(std::integral_constant<int, lane_count>()) : copy_all(lanes);
    });
}

} // namespace

TilePrecoder::TilePrecoder(int rows, bool spreads, FftScratch* scratch)
    : d_spreads(spreads), d_fft(rows, scratch)
{
}

const DopplerDft& TilePrecoder::doppler_dft(int symbols, bool inverse)
{
    const float scale = 1 / std::sqrt(float(symbols) * rows()); // with the delay transform's
    return d_dfts.try_emplace({symbols, inverse}, symbols, inverse, scale).first->second;
}

void TilePrecoder::spread(const ComplexTiles& grid, int symbols, int tile, ComplexLanes* out)
{
    if (!d_spreads) {
        std::copy_n(grid[tile], rows(), out);
        return;
    }
    for (int in = 0; in < tiles_for(symbols); ++in)
        doppler_dft(symbols, true).add(grid[in], in, rows(), scratch(), tile);
    d_fft.forward(scratch(), out);
}

void TilePrecoder::despread(const ComplexLanes* in, int symbols, int tile, ComplexTiles& grid)
{
    grid.hold(tiles_for(symbols));
    if (!d_spreads) {
        std::copy_n(in, rows(), grid[tile]);
        return;
    }
    const DopplerDft& dft = doppler_dft(symbols, false);
    if (!dft.works_in_place())
        d_delays.resize(rows());
    const ComplexLanes* delays =
        d_fft.inverse(in, dft.works_in_place() ? grid[0] : d_delays.data());
    for (int out = 0; out < tiles_for(symbols); ++out)
        dft.add(delays, tile, rows(), grid[out], out);
}

void rows_to_cells(const ComplexLanes* rows, int symbols, int tile, Samples cells)
{
    for_each_tile_cell(int(cells.size()) / symbols, symbols, tile,
                       [rows, values = floats(cells.data())](auto row, auto lane, auto index) {
                           values[index] = rows[row].re.data()[lane];
                           values[index + 1] = rows[row].im.data()[lane];
                       });
}

void cells_to_grid(ConstSamples cells, int symbols, ComplexTiles& grid)
{
    const int count = int(cells.size()) / symbols;
    grid.hold(tiles_for(symbols));
    for (int tile = 0; tile < tiles_for(symbols); ++tile) {
        if ((tile + 1) * lane_count > symbols)
            std::fill_n(grid[tile], count, ComplexLanes{});
        for_each_tile_cell(
            count, symbols, tile,
            [rows = grid[tile], values = floats(cells.data())](auto row, auto lane, auto index) {
                rows[row].re.data()[lane] = values[index];
                rows[row].im.data()[lane] = values[index + 1];
            });
    }
}

} // namespace gr::otfs_window::kernel
