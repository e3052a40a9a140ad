// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/simd_level.h>

namespace gr::otfs_window::kernel
{

#if defined(__x86_64__)
#if defined(__clang__)
#define OTFS_TARGET_AVX512 "avx512f,avx512bw,avx512vl,avx512dq,avx2,fma"
#else
#define OTFS_TARGET_AVX512 "avx512f,avx512bw,avx512vl,avx512dq,avx2,fma,prefer-vector-width=512"
#endif

#define OTFS_AVX512 __attribute__((target(OTFS_TARGET_AVX512)))

template <class Body>
OTFS_AVX512 __attribute__((flatten)) auto run_avx512(Body body)
{
    return body();
}

template <class Body>
__attribute__((target("avx2,fma"), flatten)) auto run_avx2(Body body)
{
    return body();
}
#endif

/*! For code that needs AVX-512's own instructions, such as its shuffles. */
inline bool uses_avx512() { return simd_level() == SimdLevel::avx512; }

/*!
 * Runs a lambda compiled for the current SIMD level, with all that it calls inlined. Capture raw
 * pointers and sizes by value and mark loops `#pragma omp simd`. Unlike target_clones, the level
 * can be lowered at run time, so tests reach every path on one machine.
 */
template <class Body>
auto vectorized(Body body)
{
#if defined(__x86_64__)
    switch (simd_level()) {
    case SimdLevel::avx512:
        return run_avx512(body);
    case SimdLevel::avx2:
        return run_avx2(body);
    case SimdLevel::plain:
        break;
    }
#endif
    return body();
}

/*! Complex values as interleaved floats, which compilers vectorise far better. */
inline float* floats(gr_complex* values) { return reinterpret_cast<float*>(values); }
inline const float* floats(const gr_complex* values)
{
    return reinterpret_cast<const float*>(values);
}

} // namespace gr::otfs_window::kernel
