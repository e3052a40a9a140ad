// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/channel_moments.h"

#include "support/require.h"
#include "support/simd.h"

#include <algorithm>
#include <cmath>

namespace gr::otfs_window::kernel
{
namespace
{

/*! The correlation coefficient of pairs of cells. */
struct Likeness {
    void add(const gr_complex* earlier, const gr_complex* later, int count)
    {
        const auto sums = vectorized([count, a = floats(earlier), b = floats(later)] {
            float re = 0, im = 0, a_power = 0, b_power = 0;
#pragma omp simd reduction(+ : re, im, a_power, b_power)
            for (int i = 0; i < count; ++i) {
                const float ar = a[2 * i], ai = a[2 * i + 1], br = b[2 * i], bi = b[2 * i + 1];
                re += ar * br + ai * bi;
                im += ar * bi - ai * br;
                a_power += ar * ar + ai * ai;
                b_power += br * br + bi * bi;
            }
            return std::array{re, im, a_power, b_power};
        });
        product += std::complex<double>(sums[0], sums[1]);
        earlier_power += sums[2];
        later_power += sums[3];
    }

    /*! The RMS spread of the turn from one cell to the other, in cycles. */
    double spread_cycles() const
    {
        const double scale = std::sqrt(earlier_power * later_power);
        const double coefficient = scale > 0 ? std::min(std::abs(product) / scale, 1.0) : 1;
        return std::sqrt(2 * (1 - coefficient)) / (2 * pi);
    }

    std::complex<double> product = 0;
    double earlier_power = 0, later_power = 0;
};

ChannelMoments moments_of(const FrameFormat& frame, const Likeness& in_time,
                          const Likeness& in_frequency)
{
    const double symbol_rate_hz = frame.sample_rate_hz() / frame.symbol_len();
    return {std::arg(in_time.product) / (2 * pi) * symbol_rate_hz,
            in_time.spread_cycles() * symbol_rate_hz,
            in_frequency.spread_cycles() / frame.subcarrier_spacing_hz()};
}

} // namespace

ChannelMoments channel_moments(const ChannelState& channel)
{
    const FrameFormat& frame = channel.frame();
    const int columns = frame.delay_bins(), upper = (columns + 1) / 2;
    Likeness in_time, in_frequency;
    // The first and last symbols are the least well estimated; a few rows are sample enough.
    const int step =
        std::clamp(frame.cell_count() / 2048, 2, std::max(frame.doppler_bins() / 3, 2));
    for (int n = 1; n + 2 < frame.doppler_bins(); n += step) {
        const gr_complex* row = channel.term(0).data() + n * columns;
        in_time.add(row, row + columns, columns);
        in_frequency.add(row, row + 1, upper - 1);
        in_frequency.add(row + upper, row + upper + 1, columns - upper - 1);
    }
    return moments_of(frame, in_time, in_frequency);
}

ChannelMoments channel_moments(const FrameFormat& frame, const ComplexTiles& response)
{
    constexpr int sampled_rows = 32;
    std::array<gr_complex, std::size_t(sampled_rows) * lane_count> cells, later, higher;
    Likeness in_time, in_frequency;
    for (int tile = 0; tile < tiles_for(frame.doppler_bins()); ++tile) {
        const int end_lane = std::min(frame.doppler_bins() - 2 - tile * lane_count, lane_count - 1);
        int count = 0;
        for (int i = 0; i < sampled_rows; ++i) {
            const ComplexLanes* row = response[tile] + i * (frame.delay_bins() - 1) / sampled_rows;
            for (int lane = tile == 0 ? 1 : 0; lane < end_lane; ++lane, ++count) {
                cells[count] = row->at(lane);
                later[count] = row->at(lane + 1);
                higher[count] = row[1].at(lane);
            }
        }
        in_time.add(cells.data(), later.data(), count);
        in_frequency.add(cells.data(), higher.data(), count);
    }
    return moments_of(frame, in_time, in_frequency);
}

} // namespace gr::otfs_window::kernel
