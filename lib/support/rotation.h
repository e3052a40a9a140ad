// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/types.h>

#include "support/phasor.h"

namespace gr::otfs_window::kernel
{

/*! A shift in frequency. */
class Rotation
{
public:
    explicit Rotation(double cycles_per_sample);

    /*! out[t] = factor · in[t] · exp(j2π · cycles_per_sample · (first + t)). May work in place. */
    void apply(ConstSamples in, Samples out, float factor = 1, int first = 0) const;

private:
    // One run's phasors serve every run, turned by the phase at its start.
    static constexpr std::size_t run_len = 256;
    alignas(64) std::array<float, run_len> d_cosines, d_sines;
    Phase d_step;
};

} // namespace gr::otfs_window::kernel
