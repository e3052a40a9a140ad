// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/channel_model.h>

#include "channel/interpolator.h"

/*! \file How a channel's delays sit in a frame's prefix. */
namespace gr::otfs_window::kernel
{

/*! The last delay bin that random paths can take on this frame. */
int last_random_delay_bin(const FrameFormat& frame, const RandomPaths& paths);

/*! How far outside the prefix a replayed tap's interpolator may reach. */
inline int replay_reach(const FrameFormat& frame) { return frame.fft_size() + interpolator_len; }

/*! The model's bulk delay, or the default. \throws std::invalid_argument if it does not fit. */
double fit_bulk_delay(const FrameFormat& frame, const ChannelModel& model);

/*!
 * The power in each cell, for a path of power 1, that comes from the parts of an interpolator which
 * reach into the symbols before and after. A slight overestimate: some falls in the empty band.
 */
double intersymbol_leakage(const FrameFormat& frame, const DelayFilter& filter);

} // namespace gr::otfs_window::kernel
