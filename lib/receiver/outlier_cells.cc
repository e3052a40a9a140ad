// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/outlier_cells.h"

#include "support/fast_math.h"
#include "support/vector_math.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{
namespace
{

// Each is a multiple of the residual's usual power. Shrinking starts at the first of a pair, which
// noise seldom reaches, and the second is beyond what it does in a clean frame. At half of
// these, wrong decisions are taken for interference and so confirmed, and 64QAM loses more packets.
constexpr float raised_sample = 20, certain_sample = 40;
constexpr float raised_subcarrier = 3, certain_subcarrier = 5;
constexpr float raised_cell = 10;

} // namespace

OutlierCells::OutlierCells(const FrameFormat& frame)
    : d_rows(frame.doppler_bins()), d_columns(frame.delay_bins()),
      d_to_time(d_rows, d_columns, BatchFft::each_row, BatchFft::inverse),
      d_to_frequency(d_rows, d_columns, BatchFft::each_row, BatchFft::forward),
      d_time(frame.cell_count()), d_powers(d_time.size()), d_trust(d_time.size()),
      d_column_powers(d_columns), d_column_gains(d_columns)
{
}

float OutlierCells::median_of(Span<const float> values)
{
    d_sorted.assign(values.begin(), values.end());
    const auto middle = d_sorted.begin() + std::ptrdiff_t(d_sorted.size() / 2);
    std::nth_element(d_sorted.begin(), middle, d_sorted.end());
    return *middle;
}

bool OutlierCells::shrink_samples(Samples residual)
{
    d_to_time.execute(residual.data(), d_time.data());
    const float usual = energy(d_time) / float(d_time.size());
    std::fill(d_powers.begin(), d_powers.end(), 0);
    add_power(d_time, d_powers);
    float largest = 0;
    for (std::size_t i = 0; i < d_time.size(); ++i) {
        const float power = d_powers[i];
        if (power > raised_sample * usual) {
            largest = larger(largest, power);
            d_time[i] *= usual / power;
        }
    }
    if (largest > 0) {
        d_to_frequency.execute(d_time.data(), residual.data());
        scale(residual, 1 / float(d_columns), residual);
    }
    return largest > certain_sample * usual;
}

bool OutlierCells::judge_cells(ConstSamples residual, ConstSamples response)
{
    const auto row = [this](auto cells, int n) {
        return cells.subspan(std::size_t(n) * d_columns, d_columns);
    };
    std::fill(d_powers.begin(), d_powers.end(), 0);
    add_power(residual, d_powers);
    std::fill(d_column_powers.begin(), d_column_powers.end(), 0);
    for (int n = 0; n < d_rows; ++n)
        add_power(row(residual, n), d_column_powers, 1 / float(d_rows));
    const float usual = median_of(d_column_powers);
    const float mean_gain = energy(response) / float(response.size()) + 1e-30f;
    std::fill(d_column_gains.begin(), d_column_gains.end(), 0);
    for (int n = 0; n < d_rows; ++n)
        add_power(row(response, n), d_column_gains, 1 / (float(d_rows) * mean_gain));

    bool certain = false;
    for (int m = 0; m < d_columns; ++m) {
        const float expected = usual * larger(d_column_gains[m], 1);
        certain = certain || d_column_powers[m] > certain_subcarrier * expected;
        d_column_gains[m] =
            smaller(raised_subcarrier * expected / (d_column_powers[m] + 1e-30f), 1);
    }
    // A sweep stays on no subcarrier, and raises a few neighbouring cells of each symbol.
    for (int n = 0; n < d_rows; ++n) {
        const Span<const float> powers = row(Span<const float>(d_powers), n);
        for (int m = 0; m < d_columns; ++m) {
            const std::size_t cell = std::size_t(n) * d_columns + m;
            const float near = (powers[m > 0 ? m - 1 : d_columns - 1] + 2 * powers[m] +
                                powers[m + 1 < d_columns ? m + 1 : 0]) /
                               4;
            const float expected = usual * larger(std::norm(response[cell]) / mean_gain, 1);
            d_trust[cell] =
                smaller(d_column_gains[m], near > raised_cell * expected ? expected / near : 1);
        }
    }
    return certain;
}

bool OutlierCells::find(Samples residual, ConstSamples response)
{
    const bool in_time = shrink_samples(residual);
    return judge_cells(residual, response) || in_time;
}

} // namespace gr::otfs_window::kernel
