// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/link_config.h>

namespace gr::otfs_window::kernel
{

constexpr int marker_repeats_for(int chirp_repeats) { return (chirp_repeats + 1) / 2; }

/*! In samples: a power of two, at least 64. */
int preamble_period(const FrameFormat& frame);

/*!
 * Periods of a chirp, then of a pseudo-random marker. A carrier offset only moves the chirp's
 * correlation peak, so one correlator finds it at any offset. The marker correlates at the right
 * offset and time alone, which settles both.
 *
 * The chirp's tones are the even-length sequence of D. C. Chu, "Polyphase codes with good periodic
 * correlation properties", IEEE Trans. Inf. Theory 18(4), 1972.
 */
struct Preamble {
    /*! The period is doubled until it holds `fewest_tones`. */
    Preamble(const FrameFormat& frame, int repeats, int fewest_tones = 0);
    explicit Preamble(const LinkConfig& link) : Preamble(link.frame(), link.preamble_repeats()) {}

    int sample_count() const { return (chirp_repeats + marker_repeats) * period; }
    /*! One period's FFT bins, with pseudo-random QPSK from `seed` on the tones. */
    Buffer<gr_complex> random_tones(uint32_t seed) const;

    /*! All of it, at this mean power. */
    Buffer<gr_complex> samples(float power) const;

    int period, tone_count, chirp_repeats, marker_repeats;
    /*! One period's FFT bins: unit magnitude on the tones, 0 elsewhere. */
    Buffer<gr_complex> chirp, marker;
};

} // namespace gr::otfs_window::kernel
