// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "format/frame_burst.h"
#include "sync/preamble_correlator.h"

namespace gr::otfs_window::kernel
{

/*!
 * Reads the frame number from a FrameBurst's trailer. It needs no channel estimate: each symbol is
 * scored by its correlation energy over the channel's delays, and the best codeword wins.
 */
class TrailerReader
{
public:
    explicit TrailerReader(const FrameBurst& burst);

    /*! The largest delay, either way, at which read() hears a path. In samples. */
    int delay_reach() const { return d_delay_reach; }
    /*!
     * \param samples the trailer, without its carrier, timed on the middle of the channel's delays
     * \return nothing unless one number stands clear of noise and of every other number
     */
    std::optional<int> read(ConstSamples samples);

private:
    using Scores = std::array<float, trailer_alphabet>;
    Scores score(ConstSamples period);

    PreambleCorrelator d_correlator;
    std::vector<Buffer<gr_complex>> d_symbol_bins;
    int d_delay_reach, d_doppler_reach;
    Buffer<gr_complex> d_bins;
    std::array<uint32_t, 256> d_low_codewords{}, d_high_codewords{}; // the code is linear
};

} // namespace gr::otfs_window::kernel
