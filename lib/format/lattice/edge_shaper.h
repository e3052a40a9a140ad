// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/frame_format.h>

namespace gr::otfs_window::kernel
{

/*!
 * Changes the first three samples after an abrupt edge to those that put least power in the outer
 * 12% of the sample band. That gains as much there as a raised cosine five times as long. The idea
 * is from H. Mahmoud and H. Arslan, "Sidelobe suppression in OFDM-based spectrum sharing systems
 * using adaptive symbol transition", IEEE Commun. Lett. 12(2), 2008.
 */
class EdgeShaper
{
public:
    static constexpr int shaped_len = 3;
    /*! shape() reads this many samples on either side of those. */
    static constexpr int reach = 16;

    /*! The signal must leave that band empty, and the prefix must be able to spare the samples. */
    static bool suits(const FrameFormat& frame)
    {
        return 5 * frame.delay_bins() <= 4 * frame.fft_size() &&
               frame.prefix_len() >= 3 * shaped_len;
    }

    EdgeShaper();
    void shape(gr_complex* edge) const;

private:
    std::array<std::array<float, shaped_len + 2 * reach>, shaped_len> d_filters{};
};

} // namespace gr::otfs_window::kernel
