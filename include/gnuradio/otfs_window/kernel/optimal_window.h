// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/channel_state.h>
#include <gnuradio/otfs_window/kernel/window.h>

namespace gr::otfs_window::kernel
{

/*!
 * The TX window that minimises the MMSE detector's error, by mercury/water filling:
 *
 *     |U|² = [√(1 / (ηλ)) − 1/λ]⁺ = [water level − mercury − 1/λ]⁺,  mean |U|² = 1,
 *
 * where λ[n, m] = Σ_p |H_p[n, m]|² / (noise_variance + error_variance). It is the optimum with
 * ideal pulses; with rectangular ones it ignores that neighbouring subcarriers mix. The paper
 * searches for η; here a few Newton steps on a piecewise linear function reach it exactly.
 */
class OptimalWindow
{
public:
    explicit OptimalWindow(const FrameFormat& frame);

    /*!
     * Does not allocate. A channel that says nothing (all zeros, or not finite) gives the
     * rectangular window and a water level of 0. \return window()
     */
    const Window& design(const ChannelState& channel);

    /*! The last design: real, and 0 in the cells too weak to use. Rectangular at first. */
    const Window& window() const { return d_window; }
    /*! 1 / η */
    double water_level() const { return d_root_level * d_root_level; }
    /*! 1 / λ, the bottom of each of the N·M vessels; infinite where the channel is 0. */
    void inverse_gains(Span<float> levels) const;
    /*! The depth of mercury in each vessel. The depth of water is |U|². */
    void mercury_levels(Span<float> levels) const;

private:
    bool measure(const ChannelState& channel);
    void find_level();

    FrameFormat d_frame;
    Window d_window;
    double d_root_level = 0;            // 1 / √η
    Buffer<float> d_root_inverse_gains; // 1 / √λ
    Buffer<gr_complex> d_values;
};

} // namespace gr::otfs_window::kernel
