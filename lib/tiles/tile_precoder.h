// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "tiles/lane_fft.h"
#include "tiles/tiles.h"

#include <map>

namespace gr::otfs_window::kernel
{

/*!
 * The symplectic transforms between a frame of any number of symbols and its tiles of data rows. A
 * frame's cells are in the order [delay bin][Doppler bin]. Without spreading, as in OFDM, they are
 * [data row][symbol] and are only moved.
 */
class TilePrecoder
{
public:
    TilePrecoder(int rows, bool spreads);

    int rows() const { return d_fft.size(); }
    bool spreads() const { return d_spreads; }

    /*! \return the data rows of one of the frame's tiles, until the next call. */
    const ComplexLanes* precode(ConstSamples cells, int tile);
    /*! Where to put the data rows of a tile, before add_tile(). */
    ComplexLanes* tile_input() { return d_fft.input(); }
    /*! Takes the frame's tiles in order. `cells` are complete after the last. */
    void add_tile(int tile, Samples cells);

private:
    /*! [tile][row]: the DFT along Doppler, with a lane for each of that tile's outputs. */
    const Buffer<ComplexLanes>& doppler_dft(int symbols, bool inverse);

    bool d_spreads;
    LaneFft d_fft;
    ComplexTiles d_grid;
    std::map<std::pair<int, bool>, Buffer<ComplexLanes>> d_dfts;
};

} // namespace gr::otfs_window::kernel
