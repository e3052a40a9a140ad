// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/simd_level.h>

#include <atomic>

namespace gr::otfs_window::kernel
{

SimdLevel best_simd_level()
{
#if defined(__x86_64__)
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
        __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq"))
        return SimdLevel::avx512;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return SimdLevel::avx2;
#endif
    return SimdLevel::plain;
}

namespace
{
std::atomic<SimdLevel> current_level{best_simd_level()};
}

SimdLevel simd_level() { return current_level.load(std::memory_order_relaxed); }

void set_simd_level(SimdLevel level)
{
    if (level > best_simd_level())
        throw std::invalid_argument("this processor runs SIMD levels up to " +
                                    name_of(best_simd_level()) + ", not " + name_of(level));
    current_level = level;
}

} // namespace gr::otfs_window::kernel
