// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/types.h>

/*!
 * \file
 * Unit-energy Gray constellations, as in 3GPP TS 38.211 §5.1, but BPSK is real: 1 − 2b.
 * Bits are one to a byte. A soft bit is ln(P(1) / P(0)), so positive means 1, as in gr-fec.
 */
namespace gr::otfs_window::kernel
{

/*! Point i carries the bits of i, most significant first. */
std::vector<gr_complex> constellation_points(Modulation modulation);

void map_bits(Modulation modulation, Span<const uint8_t> bits, Samples symbols);

/*! Exact soft bits for symbols in complex Gaussian noise of the given variance. */
void demap_symbols(Modulation modulation, ConstSamples symbols, float variance,
                   Span<float> soft_bits);

/*! Posterior means of such symbols. \return the mean posterior variance. */
float denoise_symbols(Modulation modulation, ConstSamples symbols, float variance, Samples means);

/*! The same with a finite prior soft value for each bit; empty for none. Not in place. */
float denoise_symbols(Modulation modulation, ConstSamples symbols, float variance,
                      Span<const float> prior_bits, Samples means);

/*! Means of the symbols that independent soft bits describe. \return their mean variance. */
float expect_symbols(Modulation modulation, Span<const float> soft_bits, Samples means);

} // namespace gr::otfs_window::kernel
