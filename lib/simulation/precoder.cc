// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/precoder.h"

#include "support/require.h"
#include "support/vector_math.h"
#include "waveform/subcarriers.h"

#include <cmath>

namespace gr::otfs_window::kernel
{
namespace
{

int rows_spread_over(const FrameFormat& frame, Precoding precoding)
{
    require(frame.pilot() == Pilot::none || frame.has_lattice(),
            "a guard keeps data from the pilot only on OTFS's grid: with OTSM, AFDM or DFT-spread "
            "OFDM, pilot must be 'none' or 'lattice'");
    const int rows = frame.doppler_bins();
    if (precoding == Precoding::otsm) {
        require((rows & (rows - 1)) == 0,
                "OTSM's Walsh functions need doppler_bins to be a power of two");
        return rows;
    }
    require(frame.prefix_per_symbol() || precoding == Precoding::afdm,
            "DFT-spread OFDM needs a prefix on each symbol: prefix must be 'cp' or 'zp'");
    return frame.prefix_per_symbol() ? 1 : rows;
}

/*! The row of Sylvester's Hadamard matrix that changes sign so often: its Gray code, reversed. */
int hadamard_row(int sequency, int size)
{
    int row = 0;
    for (int gray = sequency ^ sequency >> 1; size > 1; size >>= 1, gray >>= 1)
        row = row << 1 | (gray & 1);
    return row;
}

} // namespace

Precoder::Precoder(const FrameFormat& frame, Precoding precoding)
    : d_precoding(precoding), d_rows(rows_spread_over(frame, precoding)),
      d_columns(spread_columns(frame)), d_block_count(frame.doppler_bins() / d_rows),
      d_pilot_values(frame.pilot_values()), d_cells(frame),
      d_to_frequency(d_rows, d_columns, BatchFft::each_row, BatchFft::forward),
      d_to_time(d_rows, d_columns, BatchFft::each_row, BatchFft::inverse),
      d_chirps_to_time(1, d_rows * d_columns, BatchFft::each_row, BatchFft::inverse),
      d_time_to_chirps(1, d_rows * d_columns, BatchFft::each_row, BatchFft::forward),
      d_samples(d_rows * d_columns), d_work(d_samples),
      d_pilots(d_pilot_values.size() / d_block_count)
{
    for (std::vector<int>* cells : {&d_cells.data, &d_cells.pilots}) {
        for (int& cell : *cells)
            cell %= d_rows * frame.delay_bins();
    }
    if (precoding == Precoding::afdm)
        design_chirps(frame);
}

void Precoder::design_chirps(const FrameFormat& frame)
{
    const int64_t length = d_samples.size();
    // Then, since 2L·c₁ is whole, the chirp-periodic prefix is the cyclic one.
    require(length % 2 == 0, "AFDM needs an even number of data cells under each prefix");
    // In chirp spacings. One more of guard for fractional Doppler, if the paths still fit apart.
    int64_t reach = d_rows > 1 ? frame.max_doppler_bins() : 0;
    if ((2 * reach + 3) * (frame.max_delay_bins() + 1) <= length)
        ++reach;
    for (int64_t i = 0; i < length; ++i) {
        const double c1_cycles = double((2 * reach + 1) * i * i % (2 * length)) / (2 * length);
        const double c2_cycles = double(i * i) / (2 * pi * length); // any irrational c₂ serves
        d_time_chirp.emplace_back(std::polar(1.0, 2 * pi * c1_cycles));
        d_symbol_chirp.emplace_back(std::polar(1 / std::sqrt(length), 2 * pi * c2_cycles));
    }
}

ConstSamples Precoder::pilots(int block) const
{
    return row_of(d_pilot_values, block, d_pilots.size());
}

// Of d_samples, along its columns, in Sylvester's order. It is its own inverse.
void Precoder::walsh_transform()
{
    const float factor = std::sqrt(0.5f);
    for (std::size_t half = d_columns; half < d_samples.size(); half *= 2) {
        for (std::size_t first = 0; first < d_samples.size(); first += 2 * half) {
            for (std::size_t i = first; i < first + half; ++i) {
                const gr_complex a = d_samples[i], b = d_samples[i + half];
                d_samples[i] = factor * (a + b);
                d_samples[i + half] = factor * (a - b);
            }
        }
    }
}

void Precoder::to_tf(int block, ConstSamples cells, Samples tf)
{
    const ConstSamples data = cells.subspan(d_pilots.size());
    std::copy_n(cells.begin(), d_pilots.size(), d_pilots.begin());
    switch (d_precoding) {
    case Precoding::otsm:
        for (int k = 0; k < d_rows; ++k)
            std::copy_n(&data[k * d_columns], d_columns,
                        &d_samples[hadamard_row(k, d_rows) * d_columns]);
        walsh_transform();
        break;
    case Precoding::afdm:
        multiply(d_symbol_chirp, data, d_work);
        d_chirps_to_time.execute(d_work.data(), d_samples.data());
        multiply(d_time_chirp, d_samples, d_samples);
        break;
    case Precoding::dft_spread:
        std::copy(data.begin(), data.end(), d_samples.begin());
    }
    d_to_frequency.execute(d_samples.data(), d_work.data());
    scale(d_work, 1 / std::sqrt(float(d_columns)), d_work);
    scatter_cells(d_work, row_of(d_cells.data, block, d_work.size()), tf);
    scatter_cells(d_pilots, row_of(d_cells.pilots, block, d_pilots.size()), tf);
}

void Precoder::from_tf(int block, ConstSamples tf, Samples cells)
{
    gather_cells(tf, row_of(d_cells.data, block, d_work.size()), d_work);
    gather_cells(tf, row_of(d_cells.pilots, block, d_pilots.size()), d_pilots);
    scale(d_work, 1 / std::sqrt(float(d_columns)), d_work);
    d_to_time.execute(d_work.data(), d_samples.data());
    const Samples data = cells.subspan(d_pilots.size());
    std::copy(d_pilots.begin(), d_pilots.end(), cells.begin());
    switch (d_precoding) {
    case Precoding::otsm:
        walsh_transform();
        for (int k = 0; k < d_rows; ++k)
            std::copy_n(&d_samples[hadamard_row(k, d_rows) * d_columns], d_columns,
                        &data[k * d_columns]);
        break;
    case Precoding::afdm:
        multiply_conjugate(d_time_chirp, d_samples, d_samples);
        d_time_to_chirps.execute(d_samples.data(), d_work.data());
        multiply_conjugate(d_symbol_chirp, d_work, data);
        break;
    case Precoding::dft_spread:
        std::copy(d_samples.begin(), d_samples.end(), data.begin());
    }
}

} // namespace gr::otfs_window::kernel
