// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/link_config.h>

#include "receiver/detector_chain.h"
#include "receiver/quick_frame.h"

namespace gr::otfs_window::kernel
{

/*! The estimator, detectors and schedule that a link's options ask for, in air format 1. */
struct LinkReceiver {
    /*! \param thorough see PacketReceiver */
    LinkReceiver(const LinkConfig& link, int frame_count, bool thorough);

    DetectorChain chain;
    FrameReceiver receiver;
    /*! If there is one, it makes the quick attempts of this second schedule, for undamaged frames.
     */
    std::unique_ptr<QuickFrame> quick;
    FrameReceiver quick_receiver;
};

} // namespace gr::otfs_window::kernel
