// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/types.h>

#include "support/simd.h"

/*!
 * \file
 * Sixteen values side by side, for code that does the same to each. Use them inside vectorized().
 * They have no comparisons, which GCC turns into scalar code when a register is narrower.
 * A body must not return them, since its caller has other registers.
 */
namespace gr::otfs_window::kernel
{

constexpr int lane_count = 16;

// Always inlined: a call would pass vectors between functions compiled for different registers.
#define OTFS_LANEWISE __attribute__((always_inline)) inline

struct alignas(64) Lanes {
    using Vector = float __attribute__((vector_size(OTFS_VECTOR_BYTES))); // cmake/LaneWidth.cmake
    Vector parts[4 * lane_count / OTFS_VECTOR_BYTES];

    float* data() { return reinterpret_cast<float*>(this); }
    const float* data() const { return reinterpret_cast<const float*>(this); }
    float& operator[](int lane) { return data()[lane]; }
    float operator[](int lane) const { return data()[lane]; }
};

// Written out, since a loop or a lambda here would cost the compiler far more.
// NOLINTBEGIN(bugprone-macro-parentheses)
#if OTFS_VECTOR_BYTES == 64
#define OTFS_EACH_PART(a, op, b)                                                                   \
    {                                                                                              \
        {                                                                                          \
            a(0) op b(0)                                                                           \
        }                                                                                          \
    }
#elif OTFS_VECTOR_BYTES == 32
#define OTFS_EACH_PART(a, op, b)                                                                   \
    {                                                                                              \
        {                                                                                          \
            a(0) op b(0), a(1) op b(1)                                                             \
        }                                                                                          \
    }
#else
#define OTFS_EACH_PART(a, op, b)                                                                   \
    {                                                                                              \
        {                                                                                          \
            a(0) op b(0), a(1) op b(1), a(2) op b(2), a(3) op b(3)                                 \
        }                                                                                          \
    }
#endif
#define OTFS_A(i) a.parts[i]
#define OTFS_B(i) b.parts[i]
#define OTFS_SCALAR(i) scalar
#define OTFS_NOTHING(i)
#define OTFS_LANE_OPERATOR(op)                                                                     \
    OTFS_LANEWISE Lanes operator op(const Lanes& a, const Lanes& b)                                \
    {                                                                                              \
        return OTFS_EACH_PART(OTFS_A, op, OTFS_B);                                                 \
    }                                                                                              \
    OTFS_LANEWISE Lanes operator op(const Lanes& a, float scalar)                                  \
    {                                                                                              \
        return OTFS_EACH_PART(OTFS_A, op, OTFS_SCALAR);                                            \
    }                                                                                              \
    OTFS_LANEWISE Lanes operator op(float scalar, const Lanes& b)                                  \
    {                                                                                              \
        return OTFS_EACH_PART(OTFS_SCALAR, op, OTFS_B);                                            \
    }
// NOLINTEND(bugprone-macro-parentheses)
OTFS_LANE_OPERATOR(+)
OTFS_LANE_OPERATOR(-)
OTFS_LANE_OPERATOR(*)
OTFS_LANE_OPERATOR(/)

OTFS_LANEWISE Lanes operator-(const Lanes& b) { return OTFS_EACH_PART(OTFS_NOTHING, -, OTFS_B); }
/*! Through the registers, where an assignment may go through the stack. */
OTFS_LANEWISE Lanes copied(const Lanes& b) { return OTFS_EACH_PART(OTFS_NOTHING, +, OTFS_B); }
OTFS_LANEWISE void operator+=(Lanes& a, const Lanes& b) { a = a + b; }
OTFS_LANEWISE void operator-=(Lanes& a, const Lanes& b) { a = a - b; }

/*! max(a, 0) */
OTFS_LANEWISE Lanes positive_part(const Lanes& a)
{
    using Bits = int32_t __attribute__((vector_size(OTFS_VECTOR_BYTES)));
#define OTFS_POSITIVE(i) Lanes::Vector(Bits(a.parts[i]) & ~(Bits(a.parts[i]) >> 31))
    return OTFS_EACH_PART(OTFS_NOTHING, +, OTFS_POSITIVE);
}
#undef OTFS_POSITIVE
#undef OTFS_LANE_OPERATOR
#undef OTFS_NOTHING
#undef OTFS_SCALAR
#undef OTFS_B
#undef OTFS_A
#undef OTFS_EACH_PART

OTFS_LANEWISE float lane_sum(const Lanes& a)
{
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int lane = 0; lane < lane_count; ++lane)
        sum += a[lane];
    return sum;
}

struct ComplexLanes {
    Lanes re, im;

    gr_complex at(int lane) const { return {re[lane], im[lane]}; }
    void set(int lane, gr_complex value)
    {
        re[lane] = value.real();
        im[lane] = value.imag();
    }
};

OTFS_LANEWISE ComplexLanes operator+(const ComplexLanes& a, const ComplexLanes& b)
{
    return {a.re + b.re, a.im + b.im};
}
OTFS_LANEWISE ComplexLanes operator-(const ComplexLanes& a, const ComplexLanes& b)
{
    return {a.re - b.re, a.im - b.im};
}
OTFS_LANEWISE ComplexLanes operator*(const ComplexLanes& a, const ComplexLanes& b)
{
    return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}
OTFS_LANEWISE ComplexLanes operator*(gr_complex a, const ComplexLanes& b)
{
    return {a.real() * b.re - a.imag() * b.im, a.real() * b.im + a.imag() * b.re};
}
OTFS_LANEWISE ComplexLanes operator*(const Lanes& a, const ComplexLanes& b)
{
    return {a * b.re, a * b.im};
}
OTFS_LANEWISE ComplexLanes operator*(float a, const ComplexLanes& b)
{
    return {a * b.re, a * b.im};
}
OTFS_LANEWISE void operator+=(ComplexLanes& a, const ComplexLanes& b) { a = a + b; }
OTFS_LANEWISE void operator-=(ComplexLanes& a, const ComplexLanes& b) { a = a - b; }
OTFS_LANEWISE ComplexLanes copied(const ComplexLanes& a) { return {copied(a.re), copied(a.im)}; }
OTFS_LANEWISE ComplexLanes conj(const ComplexLanes& a) { return {a.re, -a.im}; }
OTFS_LANEWISE Lanes norm(const ComplexLanes& a) { return a.re * a.re + a.im * a.im; }
/*! Re(conj(a) · b) */
OTFS_LANEWISE Lanes real_product(const ComplexLanes& a, const ComplexLanes& b)
{
    return a.re * b.re + a.im * b.im;
}
/*! sum += a · b, and the same with −, in four fused steps. */
OTFS_LANEWISE void add_product(ComplexLanes& sum, const ComplexLanes& a, const ComplexLanes& b)
{
    sum = {sum.re + a.re * b.re - a.im * b.im, sum.im + a.re * b.im + a.im * b.re};
}
OTFS_LANEWISE void subtract_product(ComplexLanes& sum, const ComplexLanes& a, const ComplexLanes& b)
{
    sum = {sum.re - a.re * b.re + a.im * b.im, sum.im - a.re * b.im - a.im * b.re};
}

/*! Complex numbers anywhere in memory, as a matrix. Steps are in floats. */
struct StridedMatrix {
    const float* first;
    int rows, columns;
    std::ptrdiff_t row_step, column_step, imaginary_step;

    static StridedMatrix row_major(const gr_complex* values, int rows, int columns)
    {
        return {floats(values), rows, columns, 2 * columns, 2, 1};
    }
    /*! A column for each lane. */
    static StridedMatrix of_lanes(const ComplexLanes* values, int rows, int columns)
    {
        return {values->re.data(), rows, columns, 2 * lane_count, 1, lane_count};
    }
};

/*! out[row] = Σ matrix[row][column] · in[column], or that added to out[row]. Not in place. */
void multiply_lanes(const StridedMatrix& matrix, const ComplexLanes* in, ComplexLanes* out,
                    bool add = false);

/*! The same for a real matrix, whose imaginary_step is ignored. */
void multiply_lanes_by_real(const StridedMatrix& matrix, const ComplexLanes* in, ComplexLanes* out);

/*! Transposes a matrix of floats whose sides are multiples of 4. Steps are between rows. */
void transpose_floats(const float* in, std::ptrdiff_t in_step, int rows, int columns, float* out,
                      std::ptrdiff_t out_step);

/*! Swaps rows and lanes. Reads lane_count rows and writes `count`, rounded up to a multiple of 4.
 */
void lanes_to_rows(const ComplexLanes* in, int count, ComplexLanes* out);

} // namespace gr::otfs_window::kernel
