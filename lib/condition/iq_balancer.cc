// SPDX-License-Identifier: GPL-3.0-or-later
#include "condition/iq_balancer.h"

#include "support/fast_math.h"
#include "support/simd.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::otfs_window::kernel
{

IqBalancer::IqBalancer(const WantedSignal& wanted)
    : d_least_image(wanted.least_image),
      d_group_count(std::max(
          (int(wanted.block_len * wanted.bandwidth_hz / wanted.sample_rate_hz / 2) - first_pair) /
              group_len,
          1)),
      d_products(std::size_t(d_group_count) * group_len), d_powers(d_products.size()),
      d_ratios(d_group_count), d_sorted(d_group_count)
{
}

void IqBalancer::restart()
{
    std::fill(d_products.begin(), d_products.end(), 0);
    std::fill(d_powers.begin(), d_powers.end(), 0);
    d_scale = d_weight_sum = d_weight_square_sum = 0;
    d_block_count = 0;
    d_image = 0;
}

void IqBalancer::correct(Samples samples) const
{
    if (d_image == gr_complex(0))
        return;
    vectorized([w = d_image, samples] {
        for (std::size_t first = 0; first < samples.size(); first += chunk_len) {
            float* x = floats(&samples[first]);
#pragma omp simd
            for (int i = 0; i < chunk_len; ++i) {
                const float re = x[2 * i], im = x[2 * i + 1];
                x[2 * i] = (1 - w.real()) * re - w.imag() * im;
                x[2 * i + 1] = (1 + w.real()) * im - w.imag() * re;
            }
        }
    });
}

void IqBalancer::observe(ConstSamples bins, float floor)
{
    // A block counts by its power beside the strongest of late: bursts outweigh the silence between
    // them, and no block counts for more than one.
    constexpr float scale_memory = 0.98f, remembered_blocks = 128, least_floor = 1e-24f;
    if (floor < least_floor)
        return;
    d_scale = larger(floor, scale_memory * d_scale);
    const float weight = floor / d_scale, kept = 1 - weight / remembered_blocks;
    d_weight_sum = kept * d_weight_sum + weight;
    d_weight_square_sum = kept * kept * d_weight_square_sum + weight * weight;

    vectorized([above = floats(&bins[bins.size() / 2 + first_pair]),
                below = floats(&bins[bins.size() / 2 - first_pair]), w = d_image,
                gain = 1 / d_scale, kept, products = floats(d_products.data()),
                powers = d_powers.data(), count = std::ptrdiff_t(d_powers.size())] {
#pragma omp simd
        for (std::ptrdiff_t i = 0; i < count; ++i) {
            // The bins as they were before the correction.
            const float pr = above[2 * i], pi = above[2 * i + 1];
            const float qr = below[-2 * i], qi = below[1 - 2 * i];
            const float ar = pr + w.real() * qr + w.imag() * qi;
            const float ai = pi + w.imag() * qr - w.real() * qi;
            const float br = qr + w.real() * pr + w.imag() * pi;
            const float bi = qi + w.imag() * pr - w.real() * pi;
            products[2 * i] = kept * products[2 * i] + gain * (ar * br - ai * bi);
            products[2 * i + 1] = kept * products[2 * i + 1] + gain * (ar * bi + ai * br);
            powers[i] = kept * powers[i] + gain * (ar * ar + ai * ai + br * br + bi * bi);
        }
    });
    constexpr int blocks_per_estimate = 8;
    if (++d_block_count <= settling_blocks || d_block_count % blocks_per_estimate == 0)
        estimate();
}

void IqBalancer::estimate()
{
    const float blocks = d_weight_sum * d_weight_sum / d_weight_square_sum;
    for (int group = 0; group < d_group_count; ++group) {
        const float* powers = &d_powers[std::size_t(group) * group_len];
        const float mean = std::accumulate(powers, powers + group_len, 0.f) / group_len;
        float low_sum = 0, low_count = 0;
        for (int i = 0; i < group_len; ++i) {
            low_sum += powers[i] <= mean ? powers[i] : 0;
            low_count += powers[i] <= mean ? 1.f : 0.f;
        }
        // Three standard deviations above the mean of bins that hold no line.
        const float line = low_sum / larger(low_count, 1) * (1 + 3 / std::sqrt(blocks));
        gr_complex product = 0;
        float power = 1e-30f;
        for (int i = 0; i < group_len; ++i) {
            const float counted = powers[i] <= line ? 1 : 0;
            product += counted * d_products[group * group_len + i];
            power += counted * powers[i];
        }
        d_ratios[group] = product / power;
    }

    const auto median = [this](auto part) {
        std::transform(d_ratios.begin(), d_ratios.end(), d_sorted.begin(), part);
        std::nth_element(d_sorted.begin(), d_sorted.begin() + d_group_count / 2, d_sorted.end());
        return d_sorted[d_group_count / 2];
    };
    const gr_complex typical(median([](gr_complex z) { return z.real(); }),
                             median([](gr_complex z) { return z.imag(); }));
    // One pair's ratio has a variance of ¼, and the window and the lines halve the number of pairs.
    // An imbalance is the same in every group, so any further scatter is the signal's own doing.
    const float scatter = median([typical](gr_complex z) { return std::norm(z - typical); });
    const float group_variance = larger(0.5f / (group_len * blocks), scatter / std::log(2.f));
    gr_complex sum = 0;
    float count = 0;
    for (const gr_complex ratio : d_ratios) {
        if (std::norm(ratio - typical) < 9 * group_variance) {
            sum += ratio;
            ++count;
        }
    }
    const gr_complex ratio = sum / larger(count, 1);

    // Noise passes 16 variances once in 10⁷ estimates. A ratio near ½ is a real signal, not a
    // fault.
    constexpr float significant = 16, largest_ratio = 0.35f;
    const float least =
        larger(significant * group_variance / larger(count, 1), d_least_image * d_least_image) *
        (d_image == gr_complex(0) ? 1 : 0.25f);
    const float size = std::norm(ratio);
    d_image = size > least && size < largest_ratio * largest_ratio
                  ? 2.f * ratio / (1 + std::sqrt(1 - 4 * size))
                  : 0;
}

} // namespace gr::otfs_window::kernel
