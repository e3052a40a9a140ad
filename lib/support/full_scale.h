// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/types.h>

namespace gr::otfs_window::kernel
{

/*! The largest I or Q to send. A bladeRF multiplies by 2048, and its converter ends at 2047. */
constexpr float full_scale = 2047.0f / 2048;

/*! Keeps I and Q within ±full_scale. */
void clip_to_full_scale(Samples samples);

} // namespace gr::otfs_window::kernel
