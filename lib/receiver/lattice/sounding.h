// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/lattice/antenna_channel.h"

#include <deque>

namespace gr::otfs_window::kernel
{

/*! Rounds of learning the prior, before and after retiming. Twice as many lost no fewer bursts. */
constexpr int first_sounding_rounds = 2, sounding_rounds = 3;

/*!
 * Settles a burst's carrier and FFT window, demodulates it on every antenna, and learns and fits
 * each channel from the known cells.
 *
 * \param timing as the preamble gave it
 * \return the timing that was used
 */
SymbolTiming sound_burst(std::deque<AntennaChannel>& antennas, TileMulticarrier& multicarrier,
                         const KnownTiles& known, SymbolTiming timing);
/*! Fits again with the prior that was learnt last, which a quick attempt can do without. */
void finish_sounding(std::deque<AntennaChannel>& antennas);

} // namespace gr::otfs_window::kernel
