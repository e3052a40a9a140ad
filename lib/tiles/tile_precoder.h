// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "tiles/doppler_dft.h"
#include "tiles/lane_fft.h"

#include <map>

namespace gr::otfs_window::kernel
{

/*!
 * The symplectic transforms between a frame's grid and its tiles of data rows, for any number of
 * symbols. A grid is in tiles too, with a row for each delay bin and a lane for each Doppler bin.
 * Without spreading, as in OFDM, it is only copied.
 */
class TilePrecoder
{
public:
    TilePrecoder(int rows, bool spreads, FftScratch* scratch = nullptr);

    int rows() const { return d_fft.size(); }
    bool spreads() const { return d_spreads; }
    /*! Room for rows() rows, which each transform spoils. It may be despread()'s input. */
    ComplexLanes* scratch() { return d_fft.input(); }

    /*! Writes the data rows of one of the frame's tiles. */
    void spread(const ComplexTiles& grid, int symbols, int tile, ComplexLanes* out);
    /*! Takes the frame's tiles in order. The grid is complete after the last. */
    void despread(const ComplexLanes* in, int symbols, int tile, ComplexTiles& grid);

private:
    const DopplerDft& doppler_dft(int symbols, bool inverse);

    bool d_spreads;
    LaneFft d_fft;
    Buffer<ComplexLanes> d_delays;
    std::map<std::pair<int, bool>, DopplerDft> d_dfts;
};

/*! Between rows of one tile of a grid and its frame's cells, as [delay bin][Doppler bin]. */
void rows_to_cells(const ComplexLanes* rows, int symbols, int tile, Samples cells);
void cells_to_grid(ConstSamples cells, int symbols, ComplexTiles& grid);

} // namespace gr::otfs_window::kernel
