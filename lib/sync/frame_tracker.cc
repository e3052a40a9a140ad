// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/frame_tracker.h"

#include "sync/delay_grid_tracker.h"
#include "sync/lattice_tracker.h"

namespace gr::otfs_window::kernel
{

std::unique_ptr<FrameTracker> make_frame_tracker(const FrameFormat& frame, const Window& tx_window)
{
    switch (frame.pilot()) {
    case Pilot::none:
        return nullptr;
    case Pilot::lattice:
        return std::make_unique<LatticeTracker>(frame, tx_window);
    case Pilot::impulse:
    case Pilot::spread:
        return std::make_unique<DelayGridTracker>(frame, tx_window);
    }
    throw std::invalid_argument("no tracker follows pilot '" + name_of(frame.pilot()) + "'");
}

} // namespace gr::otfs_window::kernel
