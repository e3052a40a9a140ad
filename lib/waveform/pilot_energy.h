// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/frame_format.h>

#include <cmath>

namespace gr::otfs_window::kernel
{

/*! Of all of a frame's pilots, over that of one data symbol. */
inline double pilot_energy(const FrameFormat& frame)
{
    if (frame.has_lattice())
        return frame.doppler_bins() * frame.pilot_len() * std::pow(10, frame.pilot_boost_db() / 10);
    return frame.pilot() == Pilot::none ? 0 : std::pow(10, frame.pilot_db() / 10);
}

} // namespace gr::otfs_window::kernel
