// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detection/tile_detector.h"
#include "receiver/lattice/antenna_channel.h"
#include "receiver/lattice/burst_cells.h"

#include <deque>

namespace gr::otfs_window::kernel
{

/*!
 * The first attempt on an undamaged burst with one spread layer. It trusts the fit to the pilots,
 * and finishes each frame before it starts the next, so it needs no arrays as long as the burst.
 */
class QuickDemodulator
{
public:
    QuickDemodulator(const FrameFormat& frame, int antennas, FftScratch* scratch);

    /*! \return false, as soon as it is plain that the code will not cope with the result */
    bool demodulate(const BurstLayout& layout, const KnownTiles& known,
                    std::deque<AntennaChannel>& antennas, BurstCells& cells);

private:
    void synthesize(const BurstLayout::Frame& frame, const KnownTiles& known,
                    std::deque<AntennaChannel>& antennas, int term, Span<TileDetector::Tile> tiles);

    TileDetector d_detector;
    ComplexTiles d_pilots; // of one frame
    int d_pilot_symbols = 0;
    std::vector<ComplexTiles> d_terms; // [antenna][term]
};

} // namespace gr::otfs_window::kernel
