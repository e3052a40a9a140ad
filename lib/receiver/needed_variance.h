// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/types.h>

#include <cmath>

namespace gr::otfs_window::kernel
{

/*! About the largest error variance at which a long LDPC code still decodes. */
inline float decodable_variance(Modulation modulation, float bits_per_cell)
{
    // The gap to Shannon's limit: 1.1 dB for QPSK 1/2, 2.0 for 16QAM 3/4 and 2.3 for 64QAM 3/4.
    const float width = bits_per_symbol(modulation), rate = bits_per_cell / width;
    // With no code it is about 9 dB, for one error in a million symbols.
    const float gap_db = rate > 0.99f ? 9 : 0.3f + 2 * rate * rate + 0.15f * width;
    return std::pow(10.f, -gap_db / 10) / (std::exp2(bits_per_cell) - 1);
}

/*! What a first attempt on one frame aims for: beyond this, a pass costs more than the iterations
 * it saves. */
inline float wanted_variance(Modulation modulation, float bits_per_cell)
{
    // The error is larger towards the ends of a symbol than the detector's one variance says, and
    // dense QAM minds that most. On `wideband`, 16QAM 3/4 began to fail at a margin of 0.95, and
    // 64QAM 3/4 was quickest from 0.5 to 0.6.
    const float margin = bits_per_symbol(modulation) > 4 ? 0.5f : 0.85f;
    return margin * decodable_variance(modulation, bits_per_cell);
}

} // namespace gr::otfs_window::kernel
