// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/channel_state.h>

#include "estimation/dense_algebra.h"

namespace gr::otfs_window::kernel
{

/*!
 * The Karhunen-Loève functions u_a(t), over one frame, of a unit-power tap whose Doppler is
 * uniform in ±(k_max + ½) bins: the tap is Σ u_a(t) · z_a with z white. They are real, and defined
 * at any time t in samples. See Slepian and Pollak, "Prolate spheroidal wave functions, Fourier
 * analysis and uncertainty I" (1961).
 */
class SlepianFunctions
{
public:
    explicit SlepianFunctions(const FrameFormat& frame);

    /*! The tap's autocorrelation. */
    double correlation(double lag_samples) const;
    /*! Row n, column a: u_a(first_sample + n · symbol_len). */
    Dense in_each_symbol(double first_sample) const;
    /*! Row p·N + n, column a: u_a's coefficient on φ_p in symbol n. */
    Dense terms(const SymbolPolynomials& polynomials) const;

private:
    double node_sample(int node) const;

    FrameFormat d_frame;
    int d_node_count;
    Dense d_node_weights;
};

} // namespace gr::otfs_window::kernel
