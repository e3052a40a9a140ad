// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/types.h>

namespace gr::otfs_window::kernel
{

/*!
 * demap_symbols() by the max-log rule: from the nearest point with each value of the bit alone.
 * Several times quicker from 16QAM up, and the same for the others. For a first attempt.
 */
void quick_demap(Modulation modulation, ConstSamples symbols, float variance,
                 Span<float> soft_bits);

} // namespace gr::otfs_window::kernel
