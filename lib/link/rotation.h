// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/types.h>

namespace gr::otfs_window::kernel
{

/*! out[t] = factor · in[t] · exp(j2π · cycles_per_sample · t). May work in place. */
void rotate_samples(ConstSamples in, double cycles_per_sample, float factor, Samples out);

} // namespace gr::otfs_window::kernel
