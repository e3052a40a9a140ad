// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/frame_format.h>

#include "support/lanes.h"

namespace gr::otfs_window::kernel
{

/*!
 * Lowers the peaks of the continuous signal, between samples too, by subtracting a pulse that stays
 * in the signal's band, so that the spectrum keeps its shape.
 */
class PeakCanceller
{
public:
    /*! cancel() reads and changes this many samples outside its span. */
    static constexpr int reach = 12;

    explicit PeakCanceller(const FrameFormat& frame);
    void cancel(Samples samples, float highest_power) const;

private:
    static constexpr int phase_count = 5; // quarter samples, from −½ to ½
    using Taps = std::array<float, 2 * reach + 1>;
    void cancel_near(gr_complex* sample, float highest_power) const;

    Buffer<Lanes> d_interpolators = Buffer<Lanes>(2 * reach + 1);
    std::array<Taps, phase_count> d_pulses{};
};

} // namespace gr::otfs_window::kernel
