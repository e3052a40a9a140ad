// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/transforms.h>

#include "support/require.h"
#include "waveform/lattice_cells.h"
#include "waveform/subcarriers.h"

#include <algorithm>
#include <cmath>

namespace gr::otfs_window::kernel
{
namespace
{

float unitary_factor(std::size_t size) { return 1 / std::sqrt(float(size)); }

BatchFft grid_fft(const FrameFormat& frame, BatchFft::Axis axis, BatchFft::Direction direction)
{
    return {frame.doppler_bins(), spread_columns(frame), axis, direction};
}

bool delay_transforms_cancel(const FrameFormat& frame)
{
    return frame.fft_size() == frame.delay_bins() && !frame.has_lattice();
}

// Symbols that share one prefix or one tail form a block.
int symbols_per_block(const FrameFormat& frame)
{
    return frame.prefix_per_symbol() ? 1 : frame.doppler_bins();
}

/*! Writes whole symbols, from symbol `n` on, and the prefix or tail of each block that they end. */
void add_prefixes(const FrameFormat& frame, int n, ConstSamples symbols, float factor,
                  Samples samples)
{
    require_size("the frame's samples", samples.size(), frame.frame_len());
    const int size = frame.fft_size(), prefix = frame.prefix_len(),
              block = symbols_per_block(frame);
    for (; !symbols.empty(); symbols = symbols.subspan(size), ++n) {
        const Samples out = samples.subspan(frame.symbol_start(n), size);
        scale(symbols, factor, out);
        if (n + 1 < block)
            continue;
        if (frame.zero_padded())
            std::fill_n(out.end(), prefix, 0);
        else
            std::copy_n(out.end() - prefix, prefix, out.end() - block * size - prefix);
    }
}

/*! Reads whole symbols, from symbol `n` on. `scratch` holds a prefix. */
template <class Read>
void remove_prefixes(const FrameFormat& frame, int n, const Read& read, float factor,
                     Samples symbols, Samples scratch)
{
    const int size = frame.fft_size(), prefix = frame.prefix_len(),
              block = symbols_per_block(frame);
    for (; !symbols.empty(); symbols = symbols.subspan(size), ++n) {
        read(frame.symbol_start(n), factor, symbols.first(size));
        if (frame.zero_padded() && (block == 1 || n == 0)) {
            read(frame.symbol_start(n) + block * size, factor, scratch.first(prefix));
            combine(1, symbols, 1, scratch, symbols.first(prefix));
        }
    }
}

auto reader_of(const FrameFormat& frame, ConstSamples samples)
{
    require_size("the frame's samples", samples.size(), frame.frame_len());
    return [samples](int first, float factor, Samples out) {
        scale(samples.subspan(first), factor, out);
    };
}

} // namespace

SymplecticFft::SymplecticFft(const FrameFormat& frame)
    : d_rows(frame.doppler_bins()), d_columns(frame.delay_bins()),
      d_spread_columns(spread_columns(frame)),
      d_doppler_to_time(grid_fft(frame, BatchFft::each_column, BatchFft::inverse)),
      d_time_to_doppler(grid_fft(frame, BatchFft::each_column, BatchFft::forward)),
      d_delay_to_frequency(grid_fft(frame, BatchFft::each_row, BatchFft::forward)),
      d_frequency_to_delay(grid_fft(frame, BatchFft::each_row, BatchFft::inverse)),
      d_delay_time(d_rows * d_spread_columns)
{
    if (!frame.has_lattice())
        return;
    LatticeCells cells(frame);
    d_data_cells.swap(cells.data);
    d_pilot_cells.swap(cells.pilots);
    d_data.resize(d_data_cells.size());
    d_pilots.resize(d_pilot_cells.size());
}

void SymplecticFft::spread(ConstSamples grid, Samples tf)
{
    d_doppler_to_time.execute(grid.data(), d_delay_time.data());
    d_delay_to_frequency.execute(d_delay_time.data(), tf.data());
    scale(tf, unitary_factor(tf.size()), tf);
}

void SymplecticFft::gather(ConstSamples tf, Samples grid)
{
    d_frequency_to_delay.execute(tf.data(), d_delay_time.data());
    d_time_to_doppler.execute(d_delay_time.data(), grid.data());
    scale(grid, unitary_factor(grid.size()), grid);
}

void SymplecticFft::isfft(ConstSamples grid, Samples tf)
{
    require_size("the grid", grid.size(), d_rows * d_columns);
    require_size("the TF grid", tf.size(), d_rows * d_columns);
    if (d_pilots.empty())
        return spread(grid, tf);
    const int data_len = d_spread_columns, pilot_len = d_columns - data_len;
    for (int row = 0; row < d_rows; ++row) {
        std::copy_n(&grid[row * d_columns], data_len, &d_data[row * data_len]);
        std::copy_n(&grid[row * d_columns + data_len], pilot_len, &d_pilots[row * pilot_len]);
    }
    spread(d_data, d_data);
    scatter_cells(d_data, d_data_cells, tf);
    scatter_cells(d_pilots, d_pilot_cells, tf);
}

void SymplecticFft::sfft(ConstSamples tf, Samples grid)
{
    require_size("the TF grid", tf.size(), d_rows * d_columns);
    require_size("the grid", grid.size(), d_rows * d_columns);
    if (d_pilots.empty())
        return gather(tf, grid);
    gather_cells(tf, d_data_cells, d_data);
    gather_cells(tf, d_pilot_cells, d_pilots);
    gather(d_data, d_data);
    const int data_len = d_spread_columns, pilot_len = d_columns - data_len;
    for (int row = 0; row < d_rows; ++row) {
        std::copy_n(&d_data[row * data_len], data_len, &grid[row * d_columns]);
        std::copy_n(&d_pilots[row * pilot_len], pilot_len, &grid[row * d_columns + data_len]);
    }
}

Multicarrier::Multicarrier(const FrameFormat& frame)
    : d_frame(frame), d_batch_symbols(symbols_in_cache(frame)),
      d_to_time(d_batch_symbols, frame.fft_size(), BatchFft::each_row, BatchFft::inverse),
      d_to_frequency(d_batch_symbols, frame.fft_size(), BatchFft::each_row, BatchFft::forward),
      d_occupied_bins(d_batch_symbols * frame.fft_size()), d_bins(d_occupied_bins.size()),
      d_symbols(d_bins.size())
{
}

void Multicarrier::modulate(ConstSamples tf, Samples samples)
{
    require_size("the TF grid", tf.size(), d_frame.cell_count());
    for (int first = 0; first < d_frame.doppler_bins(); first += d_batch_symbols) {
        for (int n = 0; n < d_batch_symbols; ++n)
            scatter_subcarriers(row_of(tf, first + n, d_frame.delay_bins()), 1,
                                row_of(d_occupied_bins, n, d_frame.fft_size()));
        d_to_time.execute(d_occupied_bins.data(), d_symbols.data());
        add_prefixes(d_frame, first, d_symbols, unitary_factor(d_frame.fft_size()), samples);
    }
}

void Multicarrier::demodulate(ConstSamples samples, Samples tf)
{
    demodulate_from(reader_of(d_frame, samples), tf);
}

void Multicarrier::demodulate_from(const Reader& read, Samples tf)
{
    require_size("the TF grid", tf.size(), d_frame.cell_count());
    for (int first = 0; first < d_frame.doppler_bins(); first += d_batch_symbols) {
        remove_prefixes(d_frame, first, read, unitary_factor(d_frame.fft_size()), d_symbols,
                        d_bins);
        d_to_frequency.execute(d_symbols.data(), d_bins.data());
        for (int n = 0; n < d_batch_symbols; ++n)
            gather_subcarriers(row_of(d_bins, n, d_frame.fft_size()), 1,
                               row_of(tf, first + n, d_frame.delay_bins()));
    }
}

Modulator::Modulator(const FrameFormat& frame)
    : d_frame(frame), d_symplectic(frame), d_multicarrier(frame),
      d_doppler_to_time(grid_fft(frame, BatchFft::each_column, BatchFft::inverse)),
      d_time_to_doppler(grid_fft(frame, BatchFft::each_column, BatchFft::forward)),
      d_cells(frame.cell_count()), d_tail(frame.prefix_len())
{
}

void Modulator::modulate(ConstSamples grid, Samples samples)
{
    if (!delay_transforms_cancel(d_frame)) {
        d_symplectic.isfft(grid, d_cells);
        return d_multicarrier.modulate(d_cells, samples);
    }
    require_size("the grid", grid.size(), d_cells.size());
    d_doppler_to_time.execute(grid.data(), d_cells.data());
    add_prefixes(d_frame, 0, d_cells, unitary_factor(d_frame.doppler_bins()), samples);
}

void Modulator::demodulate(ConstSamples samples, Samples grid)
{
    if (!delay_transforms_cancel(d_frame)) {
        d_multicarrier.demodulate(samples, d_cells);
        return d_symplectic.sfft(d_cells, grid);
    }
    require_size("the grid", grid.size(), d_cells.size());
    remove_prefixes(d_frame, 0, reader_of(d_frame, samples), unitary_factor(d_frame.doppler_bins()),
                    d_cells, d_tail);
    d_time_to_doppler.execute(d_cells.data(), grid.data());
}

} // namespace gr::otfs_window::kernel
