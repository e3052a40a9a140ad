// SPDX-License-Identifier: GPL-3.0-or-later
#include "format/lattice/cell_mapper.h"

#include "waveform/constellation_axis.h"

namespace gr::otfs_window::kernel
{

void CellMapper::begin(const BurstLayout& layout, Span<const uint8_t> coded_bits)
{
    d_layout = &layout;
    d_labels.resize(layout.cell_count);
    with_axis(layout.header.modulation, [&](auto axis) {
        vectorized([bits = coded_bits.data(), labels = d_labels.data(), count = d_labels.size()] {
            constexpr int width = decltype(axis)::bits * decltype(axis)::axes;
#pragma omp simd
            for (std::size_t i = 0; i < count; ++i) {
                uint8_t label = 0;
#pragma GCC unroll 8
                for (int bit = width - 1; bit >= 0; --bit)
                    label = uint8_t(label + label + bits[i * width + bit]);
                labels[i] = label;
            }
        });
    });
}

void CellMapper::map(const BurstLayout::Frame& frame, int layer, ComplexTiles& grid)
{
    const int rows = int(frame.cells_per_layer) / frame.symbols;
    const uint64_t count = d_layout->cell_count, step = d_layout->interleaver_step;
    grid.hold(frame.tile_count());
    d_gathered.resize(std::size_t(rows) * lane_count);
    for (int tile = 0; tile < frame.tile_count(); ++tile) {
        const std::size_t first_cell =
            frame.first_cell + layer * frame.cells_per_layer + tile * lane_count;
        const auto row_step = uint32_t(frame.symbols * step % count);
        for (int lane = 0; lane < lane_count; lane += 4) { // four at once hide each other's latency
            uint32_t symbols[4];
            for (int i = 0; i < 4; ++i)
                symbols[i] = uint32_t((first_cell + lane + i) * step % count);
            const uint8_t* __restrict labels = d_labels.data();
            uint8_t* __restrict out = &d_gathered[lane];
            for (int row = 0; row < rows; ++row, out += lane_count) {
#pragma GCC unroll 4
                for (int i = 0; i < 4; ++i) {
                    out[i] = labels[symbols[i]];
                    symbols[i] =
                        std::min(symbols[i] + row_step, symbols[i] + row_step - uint32_t(count));
                }
            }
        }
        with_axis(d_layout->header.modulation, [&](auto axis) {
            using A = decltype(axis);
            vectorized([rows, labels = d_gathered.data(), out = grid[tile],
                        units = A::unit * active_lanes(frame.symbols, tile)] {
                for (int row = 0; row < rows; ++row) {
                    int32_t words[lane_count];
                    std::copy_n(labels + row * lane_count, lane_count, words);
                    float *re = out[row].re.data(), *im = out[row].im.data();
#pragma omp simd
                    for (int lane = 0; lane < lane_count; ++lane) {
                        const auto steps = [label = words[lane]](int part) {
                            return A::steps_of([=](int bit) {
                                return float(1 - 2 * (label >> (bit * A::axes + part) & 1));
                            });
                        };
                        re[lane] = units[lane] * steps(0);
                        im[lane] = A::axes == 2 ? units[lane] * steps(1) : 0;
                    }
                }
            });
        });
    }
}

} // namespace gr::otfs_window::kernel
