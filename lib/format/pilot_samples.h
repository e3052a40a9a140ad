// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/cell_layout.h>
#include <gnuradio/otfs_window/kernel/link_config.h>
#include <gnuradio/otfs_window/kernel/transforms.h>

#include <cmath>

/*! \file The pilot as it appears in a frame's samples. */
namespace gr::otfs_window::kernel
{

/*! A frame that holds the pilot and no data, through the TX window. */
inline Buffer<gr_complex> pilot_samples(const FrameFormat& frame, const Window& tx_window)
{
    Buffer<gr_complex> grid(frame.cell_count()), samples(frame.frame_len());
    CellLayout(frame).place(Buffer<gr_complex>(frame.data_cell_count()), grid);
    SymplecticFft(frame).isfft(grid, grid);
    tx_window.apply(grid, grid);
    Multicarrier(frame).modulate(grid, samples);
    return samples;
}

inline Buffer<gr_complex> pilot_samples(const LinkConfig& link)
{
    return pilot_samples(link.frame(), link.tx_window());
}

/*! The samples of each symbol's FFT window that hold nearly all of the pilot's energy. */
struct PilotExtent {
    explicit PilotExtent(const FrameFormat& frame)
    {
        const int tail_bins = frame.fft_size() > frame.delay_bins() ? 2 : 0;
        const int last_column = frame.pilot_column() + frame.pilot_len() - 1;
        const double step = frame.samples_per_delay_bin();
        first = int(std::floor((frame.pilot_column() - tail_bins) * step));
        count = int(std::ceil((last_column + tail_bins) * step)) + 1 - first;
    }
    int first, count;
};

} // namespace gr::otfs_window::kernel
