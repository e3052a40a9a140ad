// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/fft.h>
#include <gnuradio/otfs_window/kernel/frame_format.h>

namespace gr::otfs_window::kernel
{

/*!
 * Subtracts DC and spurs from a frame's samples, and leaves a frame without them untouched.
 *
 * The pilot repeats in each symbol and so has spectral lines of its own. Tones are therefore
 * measured between the pilots, where the signal is like noise. A lattice is like noise throughout.
 */
class ToneCanceller
{
public:
    /*! The frame lies in the middle of its samples, with `margin` more on either side. */
    ToneCanceller(const FrameFormat& frame, int margin);
    /*! For samples that are like noise throughout, with so many to each of the signal's own. */
    ToneCanceller(std::size_t sample_count, float oversampling);

    std::size_t sample_count() const { return d_gate.size(); }
    /*! Forgets the DC level, which is otherwise averaged from frame to frame. */
    void restart() { d_dc_precision = 0; }
    void cancel(Samples samples);

private:
    void cancel_dc(Samples samples);
    std::optional<double> find_spur();
    double refine_spur(double cycles_per_sample);
    void subtract_spur(double cycles_per_sample, Samples samples);

    Buffer<float> d_gate;                         // 1 between the pilots, 0 on them
    std::vector<std::pair<int, int>> d_open_runs; // the gate again: first sample and count
    float d_open_count = 0, d_oversampling;
    int d_fft_len;
    BatchFft d_fft;
    Buffer<gr_complex> d_gated, d_work, d_run_sums;
    Buffer<float> d_powers, d_band_powers;
    std::complex<double> d_dc = 0;
    double d_dc_precision = 0; // the inverse of d_dc's variance
};

} // namespace gr::otfs_window::kernel
