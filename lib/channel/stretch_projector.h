// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/stretched_rays.h"

namespace gr::otfs_window::kernel
{

/*!
 * ChannelProjector's work, for a ray whose delay τ(t) changes. Subcarrier f meets the gain
 * g(t) · exp(−jθτ(t)), θ = 2πf / fft_size. That is expanded in powers of τ(t)'s departure from its
 * value in the middle of the symbol, so each power is projected once for all subcarriers.
 */
class StretchProjector
{
public:
    /*! The most that a delay may change within a symbol, for the series to converge. */
    static constexpr double largest_drift_samples = 4;

    explicit StretchProjector(const FrameFormat& frame) : d_frame(frame), d_polynomials(frame) {}
    void add_ray(const StretchedRay& ray, int64_t frame_start, ChannelState& state) const;

private:
    /*! \return the mean power, over the subcarriers, of the terms that it added. */
    double add_symbol(const StretchedRay& ray, int64_t frame_start, int symbol,
                      ChannelState& state) const;

    FrameFormat d_frame;
    SymbolPolynomials d_polynomials;
};

} // namespace gr::otfs_window::kernel
