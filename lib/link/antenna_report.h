// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/burst_report.h>

#include "sync/antenna_mixer.h"

namespace gr::otfs_window::kernel
{

/*! Mean powers over some part of a burst on several antennas. They add, for a later mean. */
struct AntennaPowers {
    using Each = std::array<double, AntennaMixer::most_antennas>;
    Each antennas{};                 //!< before the mixer
    Each branches{}, branch_noise{}; //!< after it

    /*! Measures the antennas, and then mixes them in place. */
    void mix(const AntennaMixer& mixer, Span<const Samples> samples);
    AntennaPowers& operator+=(const AntennaPowers& other);
};

/*!
 * Gives a report that has its `signal` each antenna's figures, and their means as its level and
 * SNR. With one antenna it does nothing. \param parts how many measures were added
 */
void report_antennas(const AntennaMixer& mixer, const AntennaPowers& sum, int parts,
                     BurstReport& report);

} // namespace gr::otfs_window::kernel
