// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/fft.h>
#include <gnuradio/otfs_window/kernel/frame_format.h>

namespace gr::otfs_window::kernel
{

/*!
 * Interference below the signal's own level, such as a modulated signal's skirts, shows only once
 * the predicted signal is taken away. This is a Wiener filter against what stands out of the rest.
 */
class OutlierCells
{
public:
    explicit OutlierCells(const FrameFormat& frame);

    /*!
     * Shrinks the residual's pulses, and sets trust() for what else stands out.
     *
     * \param residual the received TF grid less its prediction
     * \param response the channel's, which colours the errors of that prediction
     * \return whether anything stood out beyond doubt
     */
    bool find(Samples residual, ConstSamples response);
    /*! For each cell, the usual variance over its own: at most 1. */
    Span<const float> trust() const { return d_trust; }

private:
    bool shrink_samples(Samples residual);
    bool judge_cells(ConstSamples residual, ConstSamples response);
    float median_of(Span<const float> values);

    int d_rows, d_columns;
    BatchFft d_to_time, d_to_frequency;
    Buffer<gr_complex> d_time;
    Buffer<float> d_powers, d_trust, d_column_powers, d_column_gains, d_sorted;
};

} // namespace gr::otfs_window::kernel
