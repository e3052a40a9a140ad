// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/types.h>

/*!
 * \file
 * Element-wise operations at the current SIMD level. `out` may be one of the inputs, and its size
 * is the count. VOLK has some of these, but no fused forms and no AVX-512 for most.
 */
namespace gr::otfs_window::kernel
{

/*! out = factor · in */
void scale(ConstSamples in, float factor, Samples out);
/*! out = weights · in, with real weights */
void weigh(ConstSamples in, Span<const float> weights, Samples out);
/*! out += weights · in, with real weights */
void add_weighted(ConstSamples in, Span<const float> weights, Samples out);
/*! out = a_factor · a + b_factor · b */
void combine(float a_factor, ConstSamples a, float b_factor, ConstSamples b, Samples out);
/*! out += factor · in */
void add_scaled(ConstSamples in, gr_complex factor, Samples out);
/*! out = a · b */
void multiply(ConstSamples a, ConstSamples b, Samples out);
/*! out = conj(a) · b */
void multiply_conjugate(ConstSamples a, ConstSamples b, Samples out);
/*! out += a · b */
void add_product(ConstSamples a, ConstSamples b, Samples out);
/*! out += conj(a) · b */
void add_conjugate_product(ConstSamples a, ConstSamples b, Samples out);
/*! out += factor · |in|² */
void add_power(ConstSamples in, Span<float> out, float factor = 1);
/*! Re Σ conj(a) · b */
float real_dot(ConstSamples a, ConstSamples b);
gr_complex sum_of(ConstSamples values);
/*! Σ values · conj(along) */
gr_complex projection(ConstSamples values, ConstSamples along);
/*! Σ |in|² */
inline float energy(ConstSamples in) { return real_dot(in, in); }

} // namespace gr::otfs_window::kernel
