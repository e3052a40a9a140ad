// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/channel_state.h>

#include "tiles/tiles.h"

namespace gr::otfs_window::kernel
{

struct ChannelMoments {
    double mean_doppler_hz, doppler_spread_hz, delay_spread_s;
};

/*! From how alike neighbouring symbols and neighbouring subcarriers are. Spreads are RMS. */
ChannelMoments channel_moments(const ChannelState& channel);
/*! The same from a frame's H_0. */
ChannelMoments channel_moments(const FrameFormat& frame, const ComplexTiles& response);

} // namespace gr::otfs_window::kernel
