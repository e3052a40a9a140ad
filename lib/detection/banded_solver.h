// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/types.h>

#include <algorithm>

namespace gr::otfs_window::kernel
{

template <int lanes>
struct LaneReal;
template <>
struct LaneReal<1> {
    using Type = float;
    static float& at(Type& value, int) { return value; }
};
template <>
struct LaneReal<4> {
    using Type = float __attribute__((vector_size(16)));
    static float& at(Type& value, int lane) { return reinterpret_cast<float*>(&value)[lane]; }
};
template <>
struct LaneReal<8> {
    using Type = float __attribute__((vector_size(32)));
    static float& at(Type& value, int lane) { return reinterpret_cast<float*>(&value)[lane]; }
};

/*! One complex number in each of `lanes` independent problems. */
template <int lanes>
struct LaneComplex {
    using Real = typename LaneReal<lanes>::Type;
    Real re, im;

    void set(int lane, gr_complex value)
    {
        LaneReal<lanes>::at(re, lane) = value.real();
        LaneReal<lanes>::at(im, lane) = value.imag();
    }
    gr_complex get(int lane)
    {
        return {LaneReal<lanes>::at(re, lane), LaneReal<lanes>::at(im, lane)};
    }
    /*! −= a · b */
    void subtract(const LaneComplex& a, const LaneComplex& b)
    {
        const Real real = re - a.re * b.re + a.im * b.im;
        im = im - a.re * b.im - a.im * b.re;
        re = real;
    }
    /*! −= conj(a) · b */
    void subtract_conjugate(const LaneComplex& a, const LaneComplex& b)
    {
        const Real real = re - a.re * b.re - a.im * b.im;
        im = im - a.re * b.im + a.im * b.re;
        re = real;
    }
    /*! += conj(a) · b */
    void add_conjugate(const LaneComplex& a, const LaneComplex& b)
    {
        const Real real = re + a.re * b.re + a.im * b.im;
        im = im + a.re * b.im - a.im * b.re;
        re = real;
    }
};

/*!
 * Solves (G + λ)x = b for a banded Hermitian G ⪰ 0, by G + λ = L·D·Lᴴ, and finds the trace of the
 * inverse from the band alone (Takahashi's recurrence).
 *
 * A matrix is stored by columns: entry (i + d, i) at i·(band + 1) + d. `band` rows of zeros pad
 * the end of everything, so no loop has a ragged bound. A positive `fixed_band` unrolls the loops.
 */
template <int lanes, int fixed_band>
struct BandedSolver {
    using Value = LaneComplex<lanes>;
    using Real = typename Value::Real;

    int size;
    int runtime_band;
    Value* factors; //!< (size + band) · (band + 1) values; holds G on entry

    int band() const { return fixed_band > 0 ? fixed_band : runtime_band; }
    Value* column(int i) const { return factors + i * (band() + 1); }

    /*! Leaves L below the diagonal and 1 / D on it. */
    void factor(float lambda) const
    {
        const int width = band();
        for (int i = 0; i < size; ++i) {
            Value* __restrict pivot = column(i);
            // Rounding can push a pivot of G below zero, where no exact one lies.
            const Real inverse = 1 / ((pivot[0].re > 0 ? pivot[0].re : 0) + lambda);
            pivot[0] = {inverse, Real{}};
#pragma GCC unroll 8
            for (int j = 1; j <= width; ++j) {
                const Value scaled{pivot[j].re * inverse, pivot[j].im * inverse};
                Value* __restrict later = column(i + j);
#pragma GCC unroll 8
                for (int k = j; k <= width; ++k)
                    later[k - j].subtract_conjugate(scaled, pivot[k]);
                pivot[j] = scaled;
            }
        }
    }

    /*! In place, on size + band values. */
    void solve(Value* __restrict x) const
    {
        const int width = band();
        for (int i = 0; i < size; ++i) {
            const Value known = x[i];
#pragma GCC unroll 8
            for (int d = 1; d <= width; ++d)
                x[i + d].subtract(column(i)[d], known);
        }
        for (int i = size - 1; i >= 0; --i) {
            Value sum{x[i].re * column(i)[0].re, x[i].im * column(i)[0].re};
#pragma GCC unroll 8
            for (int d = width; d >= 1; --d)
                sum.subtract_conjugate(column(i)[d], x[i + d]);
            x[i] = sum;
        }
    }

    /*! Replaces the factors by the band of the inverse. `scratch` holds band + 1 values. */
    void add_inverse_trace(Value* __restrict scratch, Real& trace) const
    {
        const int width = band();
        for (int i = size - 1; i >= 0; --i) {
            Value* l = column(i);
#pragma GCC unroll 8
            for (int j = 1; j <= width; ++j) {
                Value sum{};
#pragma GCC unroll 8
                for (int k = 1; k <= j; ++k)
                    sum.subtract(column(i + k)[j - k], l[k]);
#pragma GCC unroll 8
                for (int k = j + 1; k <= width; ++k)
                    sum.subtract_conjugate(column(i + j)[k - j], l[k]);
                scratch[j] = sum;
            }
#pragma GCC unroll 8
            for (int j = 1; j <= width; ++j) {
                l[0].re -= l[j].re * scratch[j].re + l[j].im * scratch[j].im;
                l[j] = scratch[j];
            }
            trace += l[0].re;
        }
    }
};

} // namespace gr::otfs_window::kernel
