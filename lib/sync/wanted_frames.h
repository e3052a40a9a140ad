// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/window.h>

#include "condition/wanted_signal.h"

namespace gr::otfs_window::kernel
{

/*!
 * For a Conditioner in front of these frames and their preamble. It allows for the peaks and the
 * spectral lines of their pilot and TX window.
 */
WantedSignal wanted_frames(const FrameFormat& frame, const Window& tx_window, double max_offset_hz);

} // namespace gr::otfs_window::kernel
