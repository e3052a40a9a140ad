// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/types.h>

namespace gr::otfs_window::kernel
{

/*! Copies, but writes zero for a sample that is NaN, infinite or above 1e9. \return how many. */
std::size_t copy_usable(ConstSamples in, gr_complex* out);

} // namespace gr::otfs_window::kernel
