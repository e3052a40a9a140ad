// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/quick_demap.h"

#include <gnuradio/otfs_window/kernel/constellation.h>

#include "support/fast_math.h"
#include "support/require.h"
#include "support/simd.h"
#include "waveform/constellation_axis.h"

#include <cmath>

namespace gr::otfs_window::kernel
{
namespace
{

/*!
 * One axis, with levels at the odd numbers up to 2^bits − 1. Each bit is a sign, after which the
 * axis folds about it. Its soft value grows by one slope for each decision boundary that y passes.
 */
template <int bits>
void demap_axis(float y, float slope, float* soft_bits)
{
    float distance = std::abs(y);
    for (int boundary = 2; boundary < 1 << bits; boundary += 2)
        distance += larger(std::abs(y) - boundary, 0);
    soft_bits[0] = -slope * std::copysign(distance, y);
    if constexpr (bits > 1)
        demap_axis<bits - 1>((1 << (bits - 1)) - std::abs(y), slope, soft_bits + 2);
}

template <int axis_bits>
void demap_square(ConstSamples symbols, float variance, Span<float> soft_bits)
{
    require_size("the soft bits", soft_bits.size(), 2 * axis_bits * symbols.size());
    constexpr float energy = 2 * ((1 << 2 * axis_bits) - 1) / 3.f;
    vectorized([scale = std::sqrt(energy), slope = 4 / (energy * larger(variance, 1e-12f)),
                x = floats(symbols.data()), out = soft_bits.data(), count = symbols.size()] {
#pragma omp simd
        for (std::size_t i = 0; i < count; ++i) {
            demap_axis<axis_bits>(scale * x[2 * i], slope, out + 2 * axis_bits * i);
            demap_axis<axis_bits>(scale * x[2 * i + 1], slope, out + 2 * axis_bits * i + 1);
        }
    });
}

} // namespace

void quick_demap(Modulation modulation, ConstSamples symbols, float variance, Span<float> soft_bits)
{
    with_axis(modulation, [&](auto axis) {
        if constexpr (decltype(axis)::bits > 1)
            demap_square<decltype(axis)::bits>(symbols, variance, soft_bits);
        else
            demap_symbols(modulation, symbols, variance, soft_bits);
    });
}

} // namespace gr::otfs_window::kernel
