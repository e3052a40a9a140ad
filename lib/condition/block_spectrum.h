// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/fft.h>

#include "condition/excisions.h"

namespace gr::otfs_window::kernel
{

/*!
 * One block of a short-time Fourier transform. Blocks that overlap by half add up to the signal,
 * so subtracting some bins' part of it leaves all else exactly as it was.
 */
class BlockSpectrum
{
public:
    explicit BlockSpectrum(int length);

    int length() const { return int(d_window.size()); }
    /*! From −½ cycle a sample upwards. White noise has its own variance in each. */
    ConstSamples bins() const { return d_bins; }
    float cycles_below(int bin) const { return (float(bin) - 0.5f) / float(length()) - 0.5f; }
    int bin_above(float cycles) const { return int((cycles + 0.5f) * float(length()) + 1); }

    void analyze(ConstSamples block);
    /*! These bands' part of the block that was analysed last. Valid until the next call. */
    ConstSamples part_in(Span<const Excision> bands);

private:
    Buffer<float> d_window, d_synthesis_window;
    BatchFft d_forward, d_inverse;
    Buffer<gr_complex> d_bins, d_chosen, d_samples;
};

} // namespace gr::otfs_window::kernel
