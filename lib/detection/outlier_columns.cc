// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/outlier_columns.h"

#include <gnuradio/otfs_window/kernel/constellation.h>

#include "waveform/constellation_axis.h"
#include "waveform/subcarriers.h"

#include <cmath>

namespace gr::otfs_window::kernel
{
namespace
{

// The mean of N squared complex Gaussian errors has a relative deviation of 1 / √N. Six of those
// keep false alarms rare over the thousand columns of a wide frame.
constexpr float outlier_deviations = 6;

/*! The mean squared distance to the nearest point, of values strewn evenly among the points. */
float saturated_distance(Modulation modulation)
{
    const float spacing = 2 * with_axis(modulation, [](auto axis) { return axis.unit; });
    return spacing * spacing / 6;
}

} // namespace

OutlierColumns::OutlierColumns(const FrameFormat& frame)
    : d_frame(frame), d_threshold(1 + outlier_deviations / std::sqrt(float(frame.doppler_bins()))),
      d_mean_squares(frame.delay_bins()), d_column(frame.doppler_bins()), d_means(d_column.size())
{
    d_found.reserve(d_mean_squares.size());
}

bool OutlierColumns::worth_seeking(Modulation modulation, float variance) const
{
    return bits_per_symbol(modulation) > 2 &&
           d_threshold * variance < saturated_distance(modulation);
}

void OutlierColumns::find(ConstSamples errors, float variance)
{
    const int rows = d_frame.doppler_bins(), columns = d_frame.delay_bins();
    std::fill(d_mean_squares.begin(), d_mean_squares.end(), 0);
    for (int k = 0; k < rows; ++k)
        add_power(row_of(errors, k, columns), d_mean_squares, 1.f / rows);
    clear();
    for (int l = 0; l < columns; ++l) {
        if (d_mean_squares[l] > d_threshold * variance)
            d_found.push_back(l);
    }
}

void OutlierColumns::soften(Modulation modulation, ConstSamples estimate, ConstSamples known,
                            Samples prior)
{
    const int rows = d_frame.doppler_bins(), columns = d_frame.delay_bins();
    for (const int l : d_found) {
        // A wrong decision hides part of its error. The factor is from simulation; 0.6 to 2.2
        // serve.
        constexpr float hidden_error_factor = 1.6f;
        const float seen = d_mean_squares[l];
        const float variance =
            seen * (1 + hidden_error_factor * seen / saturated_distance(modulation));
        for (int k = 0; k < rows; ++k)
            d_column[k] = estimate[k * columns + l];
        denoise_symbols(modulation, d_column, variance, d_means);
        for (int k = 0; k < rows; ++k) {
            if (d_frame.is_data_cell(k, l) && known[k * columns + l] == gr_complex(0))
                prior[k * columns + l] = d_means[k];
        }
    }
}

} // namespace gr::otfs_window::kernel
