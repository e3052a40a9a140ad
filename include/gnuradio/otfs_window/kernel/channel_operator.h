// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/channel_state.h>
#include <gnuradio/otfs_window/kernel/fft.h>

namespace gr::otfs_window::kernel
{

/*!
 * \throws std::invalid_argument, with the reason, for a frame that can be modulated but whose
 * channel a ChannelState cannot describe.
 */
void require_equalizable(const FrameFormat& frame);

/*!
 * A channel of whole-bin delays as taps in time. With s and r the unitary inverse DFTs of the sent
 * and received TF grids' rows,
 *
 *     r[n, t] = Σ_l gain(n, l)[t] · s[source_symbol(n, t, l), (t − l) mod M],  l = 0 … l_max.
 */
class DelayTaps
{
public:
    /*! \throws std::invalid_argument if the frame has fractional delays. */
    explicit DelayTaps(const FrameFormat& frame);

    void set_channel(const ChannelState& channel);

    int tap_count() const { return d_tap_count; }
    /*! Tap l's gain at each of the M received samples of symbol n. */
    ConstSamples gain(int n, int l) const
    {
        const std::size_t columns = d_frame.delay_bins();
        return {&d_gains[(n * d_tap_count + l) * columns], columns};
    }
    /*! n, but for the start of a symbol that has no prefix of its own: the one before. */
    int source_symbol(int n, int t, int l) const
    {
        const int rows = d_frame.doppler_bins();
        return t >= l || d_frame.prefix_per_symbol() ? n : (n + rows - 1) % rows;
    }
    /*! The noise in r[n, t], in units of N0: 2 where a zero-padded tail was added, else 1. */
    float noise_factor(int n, int t) const;

private:
    FrameFormat d_frame;
    int d_tap_count;
    SymbolPolynomials d_polynomials;
    BatchFft d_frequency_to_delay;
    Buffer<gr_complex> d_impulse_responses, d_gains;
};

/*! The noiseless channel as a linear map between TF grids, without windows. Never a matrix. */
class ChannelOperator
{
public:
    explicit ChannelOperator(const FrameFormat& frame);

    /*! `channel` must outlive the calls that follow. */
    void set_channel(const ChannelState& channel);
    /*! Neither works in place. */
    void apply(ConstSamples sent, Samples received);
    void apply_adjoint(ConstSamples received, Samples sent);

    /*!
     * The grid falls into parts of this many cells between which nothing leaks: with the `cp`
     * prefix, as many whole symbols as suit the cache; otherwise, the whole grid.
     */
    std::size_t part_len() const;
    /*! Both spans hold only the part that starts at `first_cell`. */
    void apply_to_part(std::size_t first_cell, ConstSamples sent, Samples received);
    void apply_adjoint_to_part(std::size_t first_cell, ConstSamples received, Samples sent);

    /*!
     * The adjoint in the channel instead of the signal: the `gradient` for which
     * ⟨received, apply(sent)⟩ = Σ_p ⟨gradient.term(p), H_p⟩ with every channel H.
     */
    void correlate(ConstSamples sent, ConstSamples received, ChannelState& gradient);

private:
    class Model;
    class SubcarrierModel;
    class TapModel;
    std::unique_ptr<Model, void (*)(Model*)> d_model;
};

} // namespace gr::otfs_window::kernel
