// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/ofdm_format.h>
#include <gnuradio/otfs_window/kernel/random.h>

#include "support/require.h"
#include "waveform/lattice_cells.h"
#include "waveform/pilot_energy.h"

#include <algorithm>
#include <cmath>

namespace gr::otfs_window
{
namespace
{

/*! Both ends of 0 … length − 1, and even steps of at most `spacing` between them. */
std::vector<int> evenly_spaced(int length, int spacing)
{
    const int steps = (length - 1 + spacing - 1) / spacing;
    std::vector<int> positions{0};
    for (int i = 1; i <= steps; ++i)
        positions.push_back((i * (length - 1) + steps / 2) / steps);
    return positions;
}

int doppler_spread_bins(const FrameFormat& frame) { return 2 * frame.max_doppler_bins() + 1; }
int delay_spread_bins(const FrameFormat& frame) { return frame.max_delay_bins() + 1; }

} // namespace

OfdmFormat::OfdmFormat(const FrameFormat& frame, const OfdmPilots& pilots)
    : d_frame(frame), d_pilots(pilots), d_pilot_grid(frame.cell_count())
{
    require(frame.prefix() == Prefix::cp,
            "OFDM needs a cyclic prefix on each symbol: prefix must be 'cp'");
    if (frame.has_lattice() && !pilots.symbol_spacing && !pilots.subcarrier_spacing &&
        !pilots.boost_db) {
        const std::vector<gr_complex> values = frame.pilot_values();
        const kernel::LatticeCells cells(frame);
        kernel::scatter_cells(values, cells.pilots, d_pilot_grid);
        d_pilot_amplitude = std::abs(values.front());
    } else if (frame.pilot() != Pilot::none) {
        lay_out_lattice(pilots);
        share_energy(pilots.boost_db);
    }
    fill_cells();
}

void OfdmFormat::lay_out_lattice(const OfdmPilots& pilots)
{
    const int rows = d_frame.doppler_bins(), columns = d_frame.delay_bins();
    const int symbol_spacing =
        pilots.symbol_spacing.value_or(std::max(5 * rows / (7 * doppler_spread_bins(d_frame)), 1));
    const int subcarrier_spacing = pilots.subcarrier_spacing.value_or(
        std::min(std::max(columns / (2 * delay_spread_bins(d_frame)), 2), columns));
    require_range("symbol_spacing", symbol_spacing, 1, rows);
    const int closest = 1 + (columns - 2) / (largest_pilot_subcarriers - 1);
    require_range("subcarrier_spacing", subcarrier_spacing, closest, columns);

    d_pilot_symbols = evenly_spaced(rows, symbol_spacing);
    for (const int from_edge : evenly_spaced(columns, subcarrier_spacing))
        d_pilot_subcarriers.push_back((from_edge + columns - columns / 2) % columns);
    require(d_pilot_symbols.size() * d_pilot_subcarriers.size() < d_pilot_grid.size(),
            "the pilots leave no data cell: raise symbol_spacing or subcarrier_spacing");
}

void OfdmFormat::share_energy(std::optional<double> boost_db)
{
    const double pilots = d_pilot_symbols.size() * d_pilot_subcarriers.size();
    const double data = d_frame.cell_count() - pilots;
    // Fitting K unknowns costs least SNR when pilots and data share the energy as √K to √data.
    const double unknowns = (doppler_spread_bins(d_frame) + 1) * delay_spread_bins(d_frame);
    require_range("boost_db", boost_db.value_or(0), -20, 40);
    const double boost =
        boost_db ? std::pow(10, *boost_db / 10) : std::sqrt(unknowns * data) / pilots;

    const double energy_per_symbol = 1 + kernel::pilot_energy(d_frame) / d_frame.data_cell_count();
    const double data_energy = energy_per_symbol * data / (data + boost * pilots);
    d_data_amplitude = std::sqrt(data_energy);
    d_pilot_amplitude = std::sqrt(boost * data_energy);
}

void OfdmFormat::fill_cells()
{
    constexpr uint64_t layout_seed = 0x4f46444d;
    kernel::Random random(layout_seed);
    for (const int n : d_pilot_symbols) {
        for (const int m : d_pilot_subcarriers)
            d_pilot_grid[n * d_frame.delay_bins() + m] =
                std::polar<float>(d_pilot_amplitude, pi / 4 + pi / 2 * random.integer(0, 3));
    }
    for (int cell = 0; cell < d_frame.cell_count(); ++cell) {
        if (d_pilot_grid[cell] != gr_complex(0))
            continue;
        d_data_cells.push_back(cell);
        std::swap(d_data_cells.back(), d_data_cells[random.integer(0, data_cell_count() - 1)]);
    }
}

void OfdmFormat::place(ConstSamples data, Samples tf) const
{
    require_size("the data symbols", data.size(), d_data_cells.size());
    require_size("the TF grid", tf.size(), d_pilot_grid.size());
    std::copy(d_pilot_grid.begin(), d_pilot_grid.end(), tf.begin());
    for (std::size_t i = 0; i < data.size(); ++i)
        tf[d_data_cells[i]] = d_data_amplitude * data[i];
}

} // namespace gr::otfs_window
