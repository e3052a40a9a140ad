// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/random.h>

#include "support/phasor.h"
#include "support/require.h"
#include "support/simd.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{
namespace
{

struct WordPair {
    uint32_t low, high;
};

template <int... rotations>
inline void mix_words(uint32_t& low, uint32_t& high)
{
    ((low += high, high = (high << rotations | high >> (32 - rotations)) ^ low), ...);
}

// Salmon, Moraes, Dror and Shaw, "Parallel random numbers: as easy as 1, 2, 3" (2011).
inline WordPair threefry(uint64_t key, uint32_t low, uint32_t high)
{
    const auto k0 = uint32_t(key), k1 = uint32_t(key >> 32), k2 = k0 ^ k1 ^ 0x1bd11bdaU;
    low += k0, high += k1;
    mix_words<13, 15, 26, 6>(low, high);
    low += k1, high += k2 + 1;
    mix_words<17, 29, 16, 24>(low, high);
    low += k2, high += k0 + 2;
    mix_words<13, 15, 26, 6>(low, high);
    low += k0, high += k1 + 3;
    mix_words<17, 29, 16, 24>(low, high);
    low += k1, high += k2 + 4;
    mix_words<13, 15, 26, 6>(low, high);
    return {low + k2, high + k0 + 5};
}

uint64_t threefry(uint64_t key, uint64_t counter)
{
    const WordPair words = threefry(key, uint32_t(counter), uint32_t(counter >> 32));
    return uint64_t(words.high) << 32 | words.low;
}

// Always a whole, aligned batch, so a value never falls to a scalar remainder that rounds
// otherwise.
constexpr int gaussian_batch = 64;

inline void make_gaussian_batch(uint64_t key, uint64_t first, float variance, float* out)
{
    alignas(64) uint32_t lows[gaussian_batch], highs[gaussian_batch];
#pragma omp simd
    for (int i = 0; i < gaussian_batch; ++i) {
        const WordPair words = threefry(key, uint32_t(first) + i, uint32_t(first >> 32));
        lows[i] = words.low;
        highs[i] = words.high;
    }
#pragma omp simd
    for (int i = 0; i < gaussian_batch; ++i) {
        // 40 bits set the radius, and so the tail; the other 24 set the angle.
        const float uniform =
            float(int32_t(highs[i] >> 1)) * 0x1p-31f +
            (float(int32_t((highs[i] & 1) << 8 | (lows[i] & 255))) + 0.5f) * 0x1p-40f;
        const float radius = std::sqrt(larger(-fast_log(uniform), 0) * variance);
        const Phasor direction = phasor_of(lows[i] & ~255U);
        out[2 * i] = radius * direction.re;
        out[2 * i + 1] = radius * direction.im;
    }
}

} // namespace

// Inverting the stream index keeps a fork's key apart from the values that its parent gives.
Random::Random(uint64_t seed, uint64_t stream) : d_key(threefry(seed, ~stream)) {}

uint64_t Random::next() { return threefry(d_key, d_position++); }

double Random::uniform(double lowest, double highest)
{
    return std::fma(double(next() >> 11) * 0x1p-53, highest - lowest, lowest);
}

int Random::integer(int lowest, int highest)
{
    require(lowest <= highest, "a random integer's range must not be empty");
    return int(lowest + int64_t(next() % uint64_t(int64_t(highest) - lowest + 1)));
}

std::complex<double> Random::gaussian(double variance)
{
    const uint64_t bits = next();
    const double uniform = (double(bits >> 24) + 0.5) * 0x1p-40;
    return std::polar(std::sqrt(-std::log(uniform) * variance),
                      2 * pi * double(bits & 0xffffff) * 0x1p-24);
}

void Random::fill_bits(Span<uint8_t> bits)
{
    for (std::size_t first = 0; first < bits.size(); first += 64) {
        const uint64_t word = next();
        const std::size_t count = std::min<std::size_t>(64, bits.size() - first);
        for (std::size_t i = 0; i < count; ++i)
            bits[first + i] = word >> i & 1;
    }
}

void Random::fill_gaussian(Samples values, float variance)
{
    std::fill(values.begin(), values.end(), 0);
    add_gaussian(values, variance);
}

void Random::add_gaussian(Samples values, float variance)
{
    require_range("the noise variance", variance, 0, 1e30);
    const uint64_t start = d_position;
    d_position += values.size();
    if (variance == 0)
        return;
    vectorized([=, key = d_key, out = floats(values.data()), size = values.size()] {
        alignas(64) float batch[2 * gaussian_batch];
        for (std::size_t done = 0; done < size;) {
            const std::size_t skipped = (start + done) % gaussian_batch;
            const std::size_t count = std::min(gaussian_batch - skipped, size - done);
            make_gaussian_batch(key, start + done - skipped, variance, batch);
#pragma omp simd
            for (std::size_t i = 0; i < 2 * count; ++i)
                out[2 * done + i] += batch[2 * skipped + i];
            done += count;
        }
    });
}

} // namespace gr::otfs_window::kernel
