// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/channel_model.h>

/*! \file Whether a channel lies within the Doppler and delay that a frame's receivers model. */
namespace gr::otfs_window::kernel
{

/*! ±(k_max + ½) bins. */
double doppler_range_hz(const FrameFormat& frame);
/*! The least k_max whose range reaches that far. */
int doppler_bins_for(const FrameFormat& frame, double doppler_hz);

/*!
 * Each gives a sentence that names the setting to change, or nothing if the channel fits.
 * \param synchronized the receiver removes the common shift and delay, so only the spread counts
 * \param sample_rate_hz that of the model's delay_samples
 */
std::optional<std::string> doppler_excess(const FrameFormat& frame, const ChannelModel& model,
                                          bool synchronized);
std::optional<std::string> delay_excess(const FrameFormat& frame, const ChannelModel& model,
                                        bool synchronized, double sample_rate_hz);

} // namespace gr::otfs_window::kernel
