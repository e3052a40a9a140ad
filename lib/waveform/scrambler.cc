// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/scrambler.h>

#include "support/require.h"
#include "support/simd.h"

namespace gr::otfs_window::kernel
{

Scrambler::Scrambler(std::size_t length, uint32_t seed)
{
    require_range("the scrambler's length", length, 0, 1 << 28);
    require_range("the scrambler's seed", seed, 0, 0x7fffffff);
    // Neither register's feedback reaches past its fourth bit, so 16 steps can be made at once.
    constexpr int step = 16, discarded = 1600;
    d_sequence.resize(length + step);
    uint32_t x1 = 1, x2 = seed;
    for (int64_t first = -discarded; first < int64_t(length); first += step) {
        for (int i = 0; first >= 0 && i < step; ++i)
            d_sequence[first + i] = (x1 ^ x2) >> i & 1;
        x1 = x1 >> step | ((x1 ^ x1 >> 3) & 0xffff) << (31 - step);
        x2 = x2 >> step | ((x2 ^ x2 >> 1 ^ x2 >> 2 ^ x2 >> 3) & 0xffff) << (31 - step);
    }
    d_sequence.resize(length);
}

void Scrambler::scramble(Span<uint8_t> bits, std::size_t offset) const
{
    require_range("the number of scrambled bits", offset + bits.size(), 0, d_sequence.size());
    vectorized([flips = d_sequence.data() + offset, out = bits.data(), count = bits.size()] {
#pragma omp simd
        for (std::size_t i = 0; i < count; ++i)
            out[i] ^= flips[i];
    });
}

void Scrambler::descramble(Span<float> soft_bits, std::size_t offset) const
{
    require_range("the number of scrambled bits", offset + soft_bits.size(), 0, d_sequence.size());
    vectorized(
        [flips = d_sequence.data() + offset, out = soft_bits.data(), count = soft_bits.size()] {
#pragma omp simd
            for (std::size_t i = 0; i < count; ++i)
                out[i] *= float(1 - 2 * flips[i]);
        });
}

} // namespace gr::otfs_window::kernel
