// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/frame_format.h>

#include "support/require.h"

#include <algorithm>

/*! \file What packet bursts and bursts of the user's own frames both allow for. */

namespace gr::otfs_window::kernel
{

/*! Covers the echoes, and the filters of a radio or an emulator, so no burst waits for the next. */
inline int burst_tail_len(const FrameFormat& frame) { return frame.prefix_len() + 32; }

inline double largest_carrier_offset_hz(const FrameFormat& frame)
{
    return frame.sample_rate_hz() / 16;
}

inline double default_max_carrier_offset_hz(const FrameFormat& frame)
{
    return std::min(4 * frame.subcarrier_spacing_hz(), largest_carrier_offset_hz(frame));
}

inline void require_searchable_offset(double max_carrier_offset_hz, const FrameFormat& frame)
{
    require_range("max_carrier_offset_hz", max_carrier_offset_hz, 0,
                  largest_carrier_offset_hz(frame), "1/16 of the sample rate");
}

} // namespace gr::otfs_window::kernel
