// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "condition/block_spectrum.h"

namespace gr::otfs_window::kernel
{

/*!
 * Finds what Excisions would take from a signal. Given the received signal as a receiver predicts
 * it, that is what to add to the conditioner's output to fill the holes, leakage and all. Each
 * round of decoding improves the prediction, and so the filling.
 */
class Restorer
{
public:
    /*! \param block_len the conditioner's */
    explicit Restorer(int block_len) : d_spectrum(block_len), d_block(block_len) {}

    /*! `signal` starts at `first_sample` of the stream, and counts as zero outside. */
    void removed_part(const Excisions& excisions, int64_t first_sample, ConstSamples signal,
                      Samples out);

private:
    BlockSpectrum d_spectrum;
    Buffer<gr_complex> d_block, d_blanked;
};

} // namespace gr::otfs_window::kernel
