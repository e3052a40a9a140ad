// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "tiles/tiles.h"

namespace gr::otfs_window::kernel
{

/*! A scaled DFT across the lanes of a frame's tiles, the same in every row. */
class DopplerDft
{
public:
    DopplerDft(int symbols, bool inverse, float scale);

    /*! Whether add() may be given the same rows as `in` and `out`. */
    bool works_in_place() const { return d_symbols == lane_count && uses_avx512(); }
    /*! Adds what one tile of the input gives to one tile of the output. Tile 0 overwrites it. */
    void add(const ComplexLanes* in, int in_tile, int rows, ComplexLanes* out, int out_tile) const;

    /*! Of an FFT within a register: out = in[sources] + twiddles · in[sources + 8]. */
    struct Stage {
        alignas(64) std::array<int32_t, lane_count> sources;
        ComplexLanes twiddles;
    };

private:
    int d_symbols;
    float d_scale;
    Buffer<ComplexLanes> d_matrix; // [output tile][input], with a lane for each output
    Buffer<Stage> d_stages;
};

} // namespace gr::otfs_window::kernel
