// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/pilot_lattice.h"

#include <gnuradio/otfs_window/kernel/constellation.h>
#include <gnuradio/otfs_window/kernel/scrambler.h>

#include "support/vector_math.h"

#include <cmath>

namespace gr::otfs_window::kernel
{

PilotLattice::PilotLattice(int subcarrier_count, int pilot_spacing, double pilot_power,
                           int layer_count)
    : subcarriers(subcarrier_count), spacing(pilot_spacing), layers(layer_count),
      power(float(pilot_power))
{
}

PilotLattice::PilotLattice(const FrameFormat& frame, int layer_count)
    : PilotLattice(frame.delay_bins(), frame.delay_bins() / frame.pilot_len(),
                   std::pow(10, frame.pilot_boost_db() / 10) + layer_count - 1, layer_count)
{
}

std::vector<gr_complex> PilotLattice::values(int symbols) const
{
    constexpr uint32_t pilot_seed = 0x504c5432;
    std::vector<gr_complex> all(std::size_t(symbols) * pilots_per_symbol());
    map_bits(Modulation::qpsk, Scrambler(2 * all.size(), pilot_seed).sequence(), all);
    scale(all, std::sqrt(power), all);
    return all;
}

} // namespace gr::otfs_window::kernel
