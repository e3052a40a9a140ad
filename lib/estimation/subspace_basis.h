// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/channel_state.h>
#include <gnuradio/otfs_window/kernel/fft.h>

#include "estimation/subspace_design.h"
#include "waveform/subcarriers.h"

#include <algorithm>
#include <cmath>

namespace gr::otfs_window::kernel
{

/*! Between a SubspaceDesign's coefficients z and the terms of a ChannelState. */
class SubspaceBasis
{
public:
    SubspaceBasis(const FrameFormat& frame, const SubspaceDesign& design)
        : d_design(design), d_factor(1 / std::sqrt(float(design.delays.count))),
          d_to_frequency(1, design.delays.fft_size, BatchFft::each_row, BatchFft::forward),
          d_to_delay(1, design.delays.fft_size, BatchFft::each_row, BatchFft::inverse),
          d_taps(design.delays.fft_size), d_occupied(d_taps.size()), d_transformed(d_taps.size()),
          d_responses(design.time_to_terms.columns, frame.delay_bins()),
          d_symbol_count(frame.doppler_bins()),
          d_comb(d_responses.rows, std::min(2 * frame.max_delay_bins() + 8, frame.delay_bins())),
          d_higher_terms(design.time_to_terms.rows - d_symbol_count, d_comb.columns)
    {
    }

    ComplexMatrix new_coefficients() const { return {d_responses.rows, d_design.delays.count}; }

    /*! Uses the first `function_count` Slepian functions. */
    void synthesize(const ComplexMatrix& z, int function_count, ChannelState& channel)
    {
        for (int a = 0; a < function_count; ++a) {
            for (int d = 0; d < z.columns; ++d)
                d_taps[bin_of(d)] = 0;
            for (int d = 0; d < z.columns; ++d)
                d_taps[bin_of(d)] += z.view().row(a)[d];
            d_to_frequency.execute(d_taps.data(), d_transformed.data());
            gather_subcarriers(d_transformed, d_factor, response(a));
        }
        multiply(d_design.time_to_terms.view(),
                 d_responses.shaped(function_count, d_responses.columns), as_matrix(channel));
    }

    /*! The mean power of the last synthesis's terms but the first, from a comb of subcarriers. */
    float interference_power(int function_count)
    {
        const auto comb = d_comb.shaped(function_count, d_comb.columns);
        for (int i = 0; i < comb.columns; ++i) {
            const int subcarrier = i * d_responses.columns / comb.columns;
            for (int a = 0; a < comb.rows; ++a)
                comb.row(a)[i] = response(a)[subcarrier];
        }
        MatrixView<const float> higher = d_design.time_to_terms.view();
        higher.data = higher.row(d_symbol_count);
        multiply(higher, comb, d_higher_terms.writable());
        return energy(d_higher_terms.values) / (comb.columns * d_symbol_count);
    }

    /*! The adjoint of synthesize(). */
    void analyze(ChannelState& channel, ComplexMatrix& z)
    {
        multiply(d_design.terms_to_time.view(), as_matrix(channel), d_responses.writable());
        for (int a = 0; a < z.rows; ++a) {
            scatter_subcarriers(response(a), d_factor, d_occupied);
            d_to_delay.execute(d_occupied.data(), d_transformed.data());
            for (int d = 0; d < z.columns; ++d)
                z.writable().row(a)[d] = d_transformed[bin_of(d)];
        }
    }

private:
    int bin_of(int d) const
    {
        const int step = d_design.delays.first + d, size = d_design.delays.fft_size;
        return step < 0 ? step + size : step < size ? step : step - size;
    }
    Samples response(int a) { return row_of(d_responses.values, a, d_responses.columns); }
    MatrixView<gr_complex> as_matrix(ChannelState& channel) const
    {
        return {channel.term(0).data(), channel.frame().channel_terms() * d_symbol_count,
                d_responses.columns, d_responses.columns};
    }

    const SubspaceDesign& d_design;
    const float d_factor;
    BatchFft d_to_frequency, d_to_delay;
    Buffer<gr_complex> d_taps, d_occupied, d_transformed;
    ComplexMatrix d_responses;
    const int d_symbol_count;
    ComplexMatrix d_comb, d_higher_terms;
};

/*! Scratch space to filter a matrix in the modes of both its sides. */
class ModeFilter
{
public:
    ModeFilter(int most_rows, int most_columns)
        : d_half(most_rows, most_columns), d_modes(most_rows, most_columns)
    {
    }

    /*! Takes rows already in time modes; weighs mode (a, b) by weight(a, b) and returns to z. Modes
     * past the last row, and past `delay_count`, are dropped. */
    template <class Weight>
    void apply(const Modes& time, const Modes& delay, int delay_count,
               MatrixView<const gr_complex> time_modes, Weight weight, ComplexMatrix& z)
    {
        const auto modes = d_modes.shaped(time_modes.rows, delay_count);
        multiply(time_modes, delay.to_modes.view(), modes);
        for (int a = 0; a < modes.rows; ++a) {
            for (int b = 0; b < modes.columns; ++b)
                modes.row(a)[b] *= weight(a, b);
        }
        const auto half = d_half.shaped(modes.rows, z.columns);
        multiply(modes, delay.from_modes.first_rows(delay_count), half);
        multiply(time.from_modes.view(), half, z.writable());
    }

private:
    ComplexMatrix d_half, d_modes;
};

/*! One frame's estimate as it passes from the pilot's fit to the data's. */
struct SubspaceFit {
    ComplexMatrix z;
    float channel_power = 1;
    float noise_variance = 1;
    float error_variance = 1;

    /*! Keeps ratios finite for a silent or a noiseless frame. */
    float bounded_noise() const { return std::max(noise_variance, 1e-7f * channel_power); }
};

} // namespace gr::otfs_window::kernel
