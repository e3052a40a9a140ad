// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/frame_format.h>

#include "estimation/dense_algebra.h"

namespace gr::otfs_window::kernel
{

/*! What the columns around the pilot receive through the delays of a DelayGrid. */
struct PilotResponse {
    /*! `window` is the TX window along frequency, as a column. */
    PilotResponse(const FrameFormat& frame, const Dense& window);

    bool leaks; //!< delays or the window smear data from beside the guard into it
    int first_column;
    Dense response; //!< row: an observed column; column: a delay
    Dense leakage;  //!< the covariance of that data, between observed columns
};

/*! EᴴE, where E takes the delays to the windowed subcarriers. */
Dense delay_gram(const FrameFormat& frame, const Dense& window);

} // namespace gr::otfs_window::kernel
