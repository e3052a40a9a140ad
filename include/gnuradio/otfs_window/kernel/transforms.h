// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/fft.h>
#include <gnuradio/otfs_window/kernel/frame_format.h>

#include <functional>

namespace gr::otfs_window::kernel
{

/*!
 * The unitary symplectic transform pair. Either may work in place.
 *
 * ISFFT: X[n, m] = Σ x[k, l] · exp(j2π(nk/N − ml/M)) / √(NM). The SFFT is its inverse.
 *
 * With Pilot::lattice, that transform is of the N × (M − pilot_len) data columns alone. Each row of
 * the result fills a symbol's data subcarriers by rising frequency, and that row of the pilot
 * columns fills its pilot subcarriers as it is. The whole map is still unitary.
 */
class SymplecticFft
{
public:
    explicit SymplecticFft(const FrameFormat& frame);
    void isfft(ConstSamples grid, Samples tf);
    void sfft(ConstSamples tf, Samples grid);

private:
    void spread(ConstSamples grid, Samples tf);
    void gather(ConstSamples tf, Samples grid);

    int d_rows, d_columns, d_spread_columns;
    BatchFft d_doppler_to_time, d_time_to_doppler, d_delay_to_frequency, d_frequency_to_delay;
    Buffer<gr_complex> d_delay_time;
    // With a lattice: the TF cells of the data and of the pilots, and room for their values.
    std::vector<int> d_data_cells, d_pilot_cells;
    Buffer<gr_complex> d_data, d_pilots;
};

/*!
 * Between the TF grid and samples: a unitary IFFT for each symbol, then the prefix or zeros.
 *
 * The demodulator drops a cyclic prefix. It adds a zero-padded tail onto the start of its symbol
 * (or frame), which makes the channel cyclic and doubles the noise in those prefix_len samples.
 */
class Multicarrier
{
public:
    explicit Multicarrier(const FrameFormat& frame);
    void modulate(ConstSamples tf, Samples samples);
    void demodulate(ConstSamples samples, Samples tf);

    /*! Fills `out` with `factor` times the frame's samples, from `first` on. */
    using Reader = std::function<void(int first, float factor, Samples out)>;
    /*! For samples that need a correction on their way in, which then costs no pass of its own. */
    void demodulate_from(const Reader& read, Samples tf);

private:
    FrameFormat d_frame;
    int d_batch_symbols;
    BatchFft d_to_time, d_to_frequency;
    Buffer<gr_complex> d_occupied_bins, d_bins, d_symbols;
};

/*!
 * Between the delay-Doppler grid and samples, with no window. With no empty subcarriers and no
 * lattice, the transforms along delay and frequency cancel, and only the other is computed.
 */
class Modulator
{
public:
    explicit Modulator(const FrameFormat& frame);
    void modulate(ConstSamples grid, Samples samples);
    void demodulate(ConstSamples samples, Samples grid);

private:
    FrameFormat d_frame;
    SymplecticFft d_symplectic;
    Multicarrier d_multicarrier;
    BatchFft d_doppler_to_time, d_time_to_doppler;
    Buffer<gr_complex> d_cells, d_tail;
};

} // namespace gr::otfs_window::kernel
