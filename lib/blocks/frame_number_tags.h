// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pmt/pmt.h>

/*! \file The tags that frame_synchronizer writes and pattern_checker reads. */
namespace gr::otfs_window
{

inline pmt::pmt_t frame_number_key() { return pmt::mp("frame_number"); }
inline pmt::pmt_t missed_frames_key() { return pmt::mp("missed_frames"); }

} // namespace gr::otfs_window
