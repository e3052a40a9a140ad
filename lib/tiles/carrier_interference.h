// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/frame_format.h>

#include "tiles/lane_fft.h"
#include "tiles/tiles.h"

namespace gr::otfs_window::kernel
{

/*!
 * What a channel that changes within a symbol leaks between subcarriers: the terms H_1 and H_2 of a
 * ChannelState, for a tile.
 */
class CarrierInterference
{
public:
    explicit CarrierInterference(const FrameFormat& frame);

    /*! The share of H_1 · x that lands `distance` subcarriers higher. */
    static gr_complex leak(int distance, int fft_size);

    /*! Where to put H_p · x, for p = 1 or 2. */
    ComplexLanes* term(int p) { return (p == 1 ? d_linear : d_quadratic).input(); }
    /*! out = in, less the interference of the first `terms` terms. */
    void subtract(int terms, const ComplexLanes* in, ComplexLanes* out);

    /*! The share of the interference's power that subtract_most() leaves, with 128 bins or more. */
    static constexpr float left_share = 0.005f;
    /*!
     * The same at a quarter of the cost, by recursive filters along the subcarriers.
     * \param curvature H_2, or null
     */
    void subtract_most(const ComplexLanes* slope, const ComplexLanes* curvature,
                       const ComplexLanes* sent, const ComplexLanes* in, ComplexLanes* out) const;

    /*!
     * Adds to each subcarrier the power that reaches it from further than `reach` subcarriers away.
     * \param powers of H_1 · x, in Tiles
     */
    void add_spill(const Lanes* powers, int reach, Lanes* noise) const;

private:
    int d_subcarriers;
    LaneFft d_linear, d_quadratic;
};

} // namespace gr::otfs_window::kernel
