// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/frame_format.h>

namespace gr::otfs_window
{

/*! A time-frequency window U[n, m] for either side of the link, scaled to mean |U|² = 1. */
class Window
{
public:
    /*! The rectangular window. */
    explicit Window(const FrameFormat& frame);
    /*! U[n, m] = time[n] · frequency[m]. An empty factor is all ones. */
    Window(const FrameFormat& frame, ConstSamples time, ConstSamples frequency);
    /*! From all N·M values. */
    Window(const FrameFormat& frame, ConstSamples values);

    /*! Takes N·M new values without allocating. Bad values leave the window as it was. */
    void assign(ConstSamples values);

    int doppler_bins() const { return d_rows; }
    int delay_bins() const { return d_columns; }
    ConstSamples values() const { return d_values; }
    bool is_rectangular() const { return d_rectangular; }
    /*! True if every subcarrier of a symbol has the same weight. */
    bool is_time_only() const { return d_time_only; }
    bool has_zeros() const { return d_has_zeros; }

    /*! out = U · in. May work in place. */
    void apply(ConstSamples in, Samples out) const;
    /*! out = in / U, and 0 where U is 0. May work in place. */
    void undo(ConstSamples in, Samples out) const;

    /*! \throws std::invalid_argument if the window was made for another grid size. */
    void require_fits(const FrameFormat& frame) const;

private:
    int d_rows;
    int d_columns;
    Buffer<gr_complex> d_values;
    bool d_rectangular = true;
    bool d_time_only = true;
    bool d_has_zeros = false;
};

} // namespace gr::otfs_window
