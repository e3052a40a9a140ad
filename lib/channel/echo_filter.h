// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/types.h>

/*!
 * \file Sensing's work on each sample: making one echo of the sent samples, to match or cancel it.
 * Its interpolator is longer than the emulator's, since its error limits what can be cancelled.
 */
namespace gr::otfs_window::kernel
{

/*!
 * With u = t − centre, the echo of x is
 * exp(j(rad_per_sample · u + rad_per_sample2 · u²)) · x(t − delay − drift · u).
 */
struct EchoShape {
    double centre, delay, drift, rad_per_sample, rad_per_sample2;
};

/*! The delay is held for this many samples, and matches are summed over as many. */
constexpr int echo_block_len = 64;

/*! received += gain · echo. `sent` is taken to be zero beyond its ends. */
void add_echo(ConstSamples sent, const EchoShape& shape, gr_complex gain, Samples received);

/*! For each block, Σ conj(echo) · received, and the same for the echo's derivative by its delay. */
void match_echo(ConstSamples sent, const EchoShape& shape, ConstSamples received, Samples matches,
                Samples delay_slopes);

} // namespace gr::otfs_window::kernel
