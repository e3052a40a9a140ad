// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/frame_format.h>

namespace gr::otfs_window::kernel
{

/*!
 * A one-tap equaliser fits the middle of each symbol, and what it leaves grows with the square of
 * the distance from there. Delay columns are times within the symbol, so the outer ones deserve
 * less trust than the frame's mean variance gives them, and the inner ones more.
 */
class InterferenceWeights
{
public:
    explicit InterferenceWeights(const FrameFormat& frame)
    {
        for (int k = 0; k < frame.doppler_bins(); ++k) {
            for (int l = 0; l < frame.delay_bins(); ++l) {
                const float from_middle = (2.f * l + 1) / frame.delay_bins() - 1;
                if (frame.is_data_cell(k, l))
                    d_excess.push_back(3 * from_middle * from_middle - 1);
            }
        }
    }

    /*! Rescales the soft bits of a frame's last data cells. `share` of the variance is such error.
     */
    void apply(float share, int bits_per_cell, Span<float> soft_bits) const
    {
        const std::size_t cells = soft_bits.size() / bits_per_cell;
        const float* excess = d_excess.data() + d_excess.size() - cells;
        for (std::size_t cell = 0; cell < cells; ++cell) {
            const float weight = 1 / (1 + share * excess[cell]);
            for (float& bit : soft_bits.subspan(cell * bits_per_cell, bits_per_cell))
                bit *= weight;
        }
    }

private:
    std::vector<float> d_excess; // of each data cell's interference over the mean, as a fraction
};

} // namespace gr::otfs_window::kernel
