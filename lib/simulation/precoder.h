// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/fft.h>
#include <gnuradio/otfs_window/kernel/link_simulator.h>

#include "waveform/lattice_cells.h"

namespace gr::otfs_window::kernel
{

/*!
 * The unitary map from a waveform's symbols to the TF grid. It works on one block at a time: the
 * rows that the waveform spreads over, which are the whole frame or one symbol.
 *
 * A block's cells are its lattice pilots, if the frame has any, and then its data x, row after row.
 * The data become samples s, whose DFT along each row fills that symbol's data subcarriers.
 *
 * - OTSM: s[n, l] = Σ W[n, k] · x[k, l], with W the Walsh functions in order of sequency. T. Thaj,
 *   E. Viterbo and Y. Hong, "Orthogonal time sequency multiplexing modulation: analysis and
 *   low-complexity receiver design", IEEE Trans. Wireless Commun. 20(12), 2021.
 * - AFDM: s[t] = Σ x[m] · exp(j2π(c₁t² + c₂m² + tm/L)) / √L, over the L samples that share a
 * prefix. A. Bemani, N. Ksairi and M. Kountouris, "Affine frequency division multiplexing for next
 *   generation wireless communications", IEEE Trans. Wireless Commun. 22(11), 2023.
 * - DFT-spread OFDM: s = x, the transform precoding of 3GPP TS 38.211 §6.3.1.4.
 */
class Precoder
{
public:
    /*! \throws std::invalid_argument, with the reason, if the waveform does not suit the frame. */
    Precoder(const FrameFormat& frame, Precoding precoding);

    int block_rows() const { return d_rows; }
    int block_count() const { return d_block_count; }
    /*! The first cells of a block. */
    ConstSamples pilots(int block) const;

    /*! Both spans hold one block, and may be the same. */
    void to_tf(int block, ConstSamples cells, Samples tf);
    void from_tf(int block, ConstSamples tf, Samples cells);

private:
    void design_chirps(const FrameFormat& frame);
    void walsh_transform();

    const Precoding d_precoding;
    const int d_rows, d_columns, d_block_count;
    const std::vector<gr_complex> d_pilot_values;
    LatticeCells d_cells; // counted from the start of their block
    BatchFft d_to_frequency, d_to_time, d_chirps_to_time, d_time_to_chirps;
    Buffer<gr_complex> d_time_chirp, d_symbol_chirp, d_samples, d_work, d_pilots;
};

} // namespace gr::otfs_window::kernel
