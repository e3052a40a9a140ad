// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/types.h>

namespace gr::otfs_window::kernel
{

/*! Symbols in Gaussian noise whose precision, 1 / variance, differs from one to the next. */
struct NoisySymbols {
    Modulation modulation;
    ConstSamples values;
    Span<const float> precisions;
    Span<const float> prior_bits; //!< finite
};

/*! By the max-log rule, with no priors. With Gray labels, neither the exact rule nor the priors of
 * a symbol's other bits moved a threshold by as much as 0.1 dB. */
void demap_each(const NoisySymbols& symbols, Span<float> soft_bits);
/*! The posterior mean and variance of each symbol. Not in place. */
void denoise_each(const NoisySymbols& symbols, Samples means, Span<float> variances);

} // namespace gr::otfs_window::kernel
