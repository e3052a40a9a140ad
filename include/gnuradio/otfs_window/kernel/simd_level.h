// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/types.h>

namespace gr::otfs_window
{

/*! `plain` is the compiler's baseline for the architecture: SSE2 on x86-64, NEON on ARM64. */
enum class SimdLevel { plain, avx2, avx512 };
template <>
struct EnumNames<SimdLevel> {
    static constexpr auto what = "SIMD level";
    static constexpr std::array names{"plain", "avx2", "avx512"};
};

namespace kernel
{

/*! The widest level that this processor runs. */
SimdLevel best_simd_level();
/*! The level that the kernels of this process use: the best, until set. */
SimdLevel simd_level();
/*! \throws std::invalid_argument above best_simd_level(). */
void set_simd_level(SimdLevel level);

} // namespace kernel
} // namespace gr::otfs_window
