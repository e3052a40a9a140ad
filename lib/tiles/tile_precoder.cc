// SPDX-License-Identifier: GPL-3.0-or-later
#include "tiles/tile_precoder.h"

#include "support/require.h"

#include <cmath>

namespace gr::otfs_window::kernel
{

TilePrecoder::TilePrecoder(int rows, bool spreads) : d_spreads(spreads), d_fft(rows), d_grid(rows)
{
}

const Buffer<ComplexLanes>& TilePrecoder::doppler_dft(int symbols, bool inverse)
{
    Buffer<ComplexLanes>& dft = d_dfts[{symbols, inverse}];
    if (!dft.empty())
        return dft;
    dft.resize(tiles_for(symbols) * symbols);
    const double size = 1 / std::sqrt(double(symbols) * rows()); // with the delay transform's
    for (int out = 0; out < symbols; ++out) {
        for (int in = 0; in < symbols; ++in) {
            const auto entry = std::polar(size, (inverse ? 2 : -2) * pi * out * in / symbols);
            dft[out / lane_count * symbols + in].set(
                out % lane_count, d_spreads ? gr_complex(entry) : gr_complex(in == out));
        }
    }
    return dft;
}

const ComplexLanes* TilePrecoder::precode(ConstSamples cells, int tile)
{
    const int symbols = int(cells.size()) / rows();
    multiply_lanes(StridedMatrix::row_major(cells.data(), rows(), symbols),
                   &doppler_dft(symbols, true)[tile * symbols], d_fft.input());
    return d_spreads ? d_fft.forward() : d_fft.input();
}

void TilePrecoder::add_tile(int tile, Samples cells)
{
    const int symbols = int(cells.size()) / rows(), tiles = tiles_for(symbols);
    const int first = tile * lane_count;
    const auto delays = StridedMatrix::of_lanes(d_spreads ? d_fft.inverse() : d_fft.input(), rows(),
                                                std::min(lane_count, symbols - first));
    d_grid.hold(tiles);
    for (int out = 0; out < tiles; ++out) {
        multiply_lanes(delays, &doppler_dft(symbols, false)[out * symbols + first], d_grid[out],
                       tile > 0);
        if (tile + 1 < tiles)
            continue;
        vectorized([grid = d_grid[out], values = floats(&cells[out * lane_count]), symbols,
                    count = rows(), lanes = std::min(lane_count, symbols - out * lane_count)] {
            const auto interleave = [=](auto width) {
                for (int row = 0; row < count; ++row) {
#pragma omp simd
                    for (int lane = 0; lane < width; ++lane) {
                        values[2 * (std::ptrdiff_t(row) * symbols + lane)] = grid[row].re[lane];
                        values[2 * (std::ptrdiff_t(row) * symbols + lane) + 1] = grid[row].im[lane];
                    }
                }
            };
            lanes == lane_count ? interleave(std::integral_constant<int, lane_count>())
                                : interleave(lanes);
        });
    }
}

} // namespace gr::otfs_window::kernel
