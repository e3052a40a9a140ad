// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/frame_format.h>

namespace gr::otfs_window
{

/*! One ray: it adds gain · exp(j2πν(t − τ)) · s(t − τ) to the received signal. */
struct Path {
    std::complex<double> gain = 1;
    double delay_samples = 0;
    double doppler_hz = 0;
};

/*!
 * The channel over one frame, without the windows: what estimators give and detectors take.
 *
 * At sample t of symbol n's FFT window, subcarrier m is multiplied by Σ_p φ_p(t) · H_p[n, m], where
 * φ_p is a SymbolPolynomials row. H_0 is the usual one-tap response, and the only term with ideal
 * pulses; the others are the inter-carrier interference.
 *
 * In a stream it is channel_len() values: the terms in order, then
 * noise_variance + j · error_variance.
 */
class ChannelState
{
public:
    explicit ChannelState(const FrameFormat& frame);

    const FrameFormat& frame() const { return d_frame; }
    /*! H_p, as N·M values. */
    Samples term(int p) { return Samples(d_terms).subspan(p * cells(), cells()); }
    ConstSamples term(int p) const { return ConstSamples(d_terms).subspan(p * cells(), cells()); }
    void clear();

    void write_stream(Samples values) const;
    void read_stream(ConstSamples values);

    float noise_variance = 0; //!< N0, in each sample and each cell
    float error_variance = 0; //!< mean power of what the terms get wrong; detectors add it to N0

private:
    std::size_t cells() const { return d_frame.cell_count(); }
    FrameFormat d_frame;
    Buffer<gr_complex> d_terms;
};

namespace kernel
{

/*!
 * Polynomials φ_p(t), orthogonal with mean square 1 over a symbol's FFT window, and over the
 * zeros after it in zero-padded frames. φ_0 is 1. With ideal pulses the span is one sample.
 */
class SymbolPolynomials
{
public:
    explicit SymbolPolynomials(const FrameFormat& frame);
    int span() const { return d_span; }
    Span<const float> row(int p) const
    {
        return {&d_values[std::size_t(p) * d_span], size_t(d_span)};
    }
    /*! The sample of the frame at t = 0. Ideal pulses put symbol 0 at time 0, as the paper does. */
    int first_sample(int symbol) const { return d_first_sample + symbol * d_symbol_len; }

private:
    int d_span, d_first_sample, d_symbol_len;
    Buffer<float> d_values;
};

/*! Adds known paths or fading taps to a ChannelState, and the model's error to its variance. */
class ChannelProjector
{
public:
    explicit ChannelProjector(const FrameFormat& frame);

    /*! `frame_start_sample` is the time t of the frame's first sample. */
    void add_paths(Span<const Path> paths, double frame_start_sample, ChannelState& state);
    /*! A tap that adds gains[t] · s(t − delay), for each of the frame_len() samples t. */
    void add_tap(ConstSamples gains, double delay_samples, ChannelState& state);

private:
    void accumulate(const Path& path, double frame_start_sample, ChannelState& state);
    void spread_over_subcarriers(double delay_samples, ChannelState& state);

    FrameFormat d_frame;
    SymbolPolynomials d_polynomials;
    Buffer<gr_complex> d_coefficients; // [p][n]
    Buffer<gr_complex> d_response;
};

} // namespace kernel
} // namespace gr::otfs_window
