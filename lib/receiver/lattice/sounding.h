// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/lattice/antenna_channel.h"

#include <deque>

namespace gr::otfs_window::kernel
{

/*!
 * The timing that best suits the antennas' learnt priors: an FFT window that lets least power spill
 * between symbols, and a carrier in the middle of the Doppler spectrum. Empty if `timing` is near
 * enough.
 */
struct Retiming {
    int delay_change; //!< added to every path's delay
    int doppler_bins; //!< of a ScatteringPrior, added to the carrier
};
std::optional<Retiming> better_timing(const std::deque<AntennaChannel>& antennas,
                                      const SymbolTiming& timing);

} // namespace gr::otfs_window::kernel
