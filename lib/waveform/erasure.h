// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/window.h>

namespace gr::otfs_window::kernel
{

/*! Zeroes the cells that the window zeroes: all that remains of an RX window once it is undone. */
inline void erase_unseen(const Window& rx_window, Samples tf, std::size_t first_cell = 0)
{
    for (std::size_t i = 0; rx_window.has_zeros() && i < tf.size(); ++i) {
        if (rx_window.values()[first_cell + i] == gr_complex(0))
            tf[i] = 0;
    }
}

} // namespace gr::otfs_window::kernel
