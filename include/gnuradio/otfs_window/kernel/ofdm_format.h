// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/frame_format.h>

namespace gr::otfs_window
{

/*! Scattered pilots. An unset field is chosen from the frame's k_max and l_max. */
struct OfdmPilots {
    std::optional<int> symbol_spacing;     //!< at least 1.4 times what the Doppler spread needs
    std::optional<int> subcarrier_spacing; //!< at least twice what the delay spread needs
    std::optional<double> boost_db;        //!< over a data cell; what loses least SNR
};

/*!
 * The OFDM baseline that goes with an OTFS frame: the same TF grid, prefix and energy per data
 * symbol, pilots included. So one N0 gives both the same Eb/N0.
 *
 * Pilots sit on a lattice that reaches the first and last symbol and both band edges; a frame with
 * no pilot has none here either. Data fill the other cells in a pseudo-random order, so that each
 * code block meets the whole frame's diversity, as it does with OTFS.
 *
 * A frame with Pilot::lattice keeps its own pilots, unless any field of OfdmPilots is set.
 */
class OfdmFormat
{
public:
    static constexpr int largest_pilot_subcarriers = 1024;

    /*! \throws std::invalid_argument naming the parameter and its valid range. */
    explicit OfdmFormat(const FrameFormat& frame, const OfdmPilots& pilots = {});

    const FrameFormat& frame() const { return d_frame; }
    /*! As given, with unset fields still unset. */
    const OfdmPilots& pilots() const { return d_pilots; }
    bool keeps_frame_lattice() const { return d_frame.has_lattice() && d_pilot_symbols.empty(); }
    /*! The lattice's rows n and columns m, the latter by rising frequency; none for the frame's. */
    const std::vector<int>& pilot_symbols() const { return d_pilot_symbols; }
    const std::vector<int>& pilot_subcarriers() const { return d_pilot_subcarriers; }
    /*! The TF grid of the pilots alone. */
    ConstSamples pilot_grid() const { return d_pilot_grid; }

    int data_cell_count() const { return d_data_cells.size(); }
    /*! The cell, n·M + m, of each data symbol. */
    const std::vector<int>& data_cells() const { return d_data_cells; }
    float data_amplitude() const { return d_data_amplitude; }
    float pilot_amplitude() const { return d_pilot_amplitude; }

    /*! Writes the whole TF grid from data_cell_count() unit-energy symbols. */
    void place(ConstSamples data, Samples tf) const;

private:
    void lay_out_lattice(const OfdmPilots& pilots);
    void share_energy(std::optional<double> boost_db);
    void fill_cells();

    FrameFormat d_frame;
    OfdmPilots d_pilots;
    std::vector<int> d_pilot_symbols, d_pilot_subcarriers, d_data_cells;
    float d_data_amplitude = 1, d_pilot_amplitude = 0;
    Buffer<gr_complex> d_pilot_grid;
};

} // namespace gr::otfs_window
