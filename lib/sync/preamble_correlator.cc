// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/preamble_correlator.h"

#include "support/fast_math.h"
#include "support/simd.h"
#include "support/vector_math.h"
#include "sync/antenna_mixer.h"
#include "waveform/subcarriers.h"

#include <algorithm>
#include <cmath>

namespace gr::otfs_window::kernel
{
namespace
{

void keep_phases(Samples bins, float bins_energy)
{
    // Keeps the rounding errors around a pure tone, which are near −140 dB of its bin, from being
    // raised to full size.
    constexpr float least_relative_power = 1e-7f;
    const float floor = least_relative_power * bins_energy / bins.size() + 1e-30f;
    vectorized([floor, x = floats(bins.data()), count = bins.size()] {
#pragma omp simd
        for (std::size_t i = 0; i < count; ++i) {
            const float re = x[2 * i], im = x[2 * i + 1], power = re * re + im * im + floor;
            // An inverse square root from the exponent's bits, and one Newton step: within 0.2%.
            const auto guess = same_bits<float>(0x5f3759df - (same_bits<int32_t>(power) >> 1));
            const float inverse = guess * (1.5f - 0.5f * power * guess * guess);
            x[2 * i] = re * inverse;
            x[2 * i + 1] = im * inverse;
        }
    });
}

} // namespace

LagProfile::Window LagProfile::strongest_window() const
{
    Window best;
    for (int group = 0; group < group_count; ++group) {
        if (window_energy(group) > best.energy)
            best = {group, window_energy(group)};
    }
    return best;
}

LagProfile& LagProfile::operator+=(const LagProfile& other)
{
#pragma omp simd
    for (int group = 0; group < group_count; ++group)
        energies[group] += other.energies[group];
    return *this;
}

PreambleCorrelator::PreambleCorrelator(Preamble preamble, int antennas)
    : d_preamble(std::move(preamble)), d_antennas(antennas),
      d_to_bins(1, period(), BatchFft::each_row, BatchFft::forward),
      d_to_lags(1, period(), BatchFft::each_row, BatchFft::inverse), d_product(period()),
      d_correlation(row_len()), d_powers(2 * period())
{
}

// The sum is close to a gamma variable. Its quantile is from E. B. Wilson and M. M. Hilferty, "The
// distribution of chi-square", Proc. Natl. Acad. Sci. 17(12), 1931.
float PreambleCorrelator::threshold(int periods, float sigmas) const
{
    periods *= d_antennas;
    const float lags = 2.f * group_len();
    const float shape = periods * std::max(1.f, lags * d_preamble.tone_count / period());
    return periods * lags * std::pow(1 - 1 / (9 * shape) + sigmas / (3 * std::sqrt(shape)), 3.f);
}

void PreambleCorrelator::whiten(ConstSamples samples, Samples bins)
{
    d_to_bins.execute(samples.data(), bins.data());
    keep_phases(bins, energy(bins));
}

void PreambleCorrelator::whiten(const RecentSamples& samples, int64_t first, Samples bins,
                                const Rotation* rotation, int rotation_first)
{
    std::array<float, AntennaMixer::most_antennas> energies{};
    for (int i = 0; i < d_antennas; ++i) {
        ConstSamples in = samples.view(first, period(), i);
        if (rotation) {
            rotation->apply(in, d_product, 1, rotation_first);
            in = d_product;
        }
        d_to_bins.execute(in.data(), &bins[i * period()]);
        energies[i] = energy(row_of(bins, i, period()));
    }
    decorrelate(bins, energies);
    for (int i = 0; i < d_antennas; ++i)
        keep_phases(row_of(bins, i, period()), energies[i]);
}

// Gram-Schmidt. Each radio channel has a DC offset of its own, so bin 0 does not count.
void PreambleCorrelator::decorrelate(Samples bins, Span<const float> energies) const
{
    for (int j = 0; j + 1 < d_antennas; ++j) {
        const ConstSamples earlier = row_of(bins, j, period());
        const float power = energy(earlier.subspan(1)) + 1e-7f * energies[j] + 1e-30f;
        for (int i = j + 1; i < d_antennas; ++i) {
            const Samples own = row_of(bins, i, period());
            const gr_complex shared = projection(own.subspan(1), earlier.subspan(1));
            add_scaled(earlier, -shared / power, own);
        }
    }
}

ConstSamples PreambleCorrelator::correlate(ConstSamples bins, ConstSamples reference, int shift)
{
    const std::size_t wrapped = (shift + period()) % period(), direct = period() - wrapped;
    for (int i = 0; i < d_antennas; ++i) {
        const ConstSamples own = row_of(bins, i, period());
        multiply_conjugate(reference, own.subspan(wrapped), Samples(d_product).first(direct));
        if (wrapped > 0)
            multiply_conjugate(reference.subspan(direct), own, Samples(d_product).subspan(direct));
        d_to_lags.execute(d_product.data(), &d_correlation[i * period()]);
    }
    return d_correlation;
}

LagProfile PreambleCorrelator::profile(ConstSamples correlation)
{
    LagProfile result;
    const float* sums = vectorized([factor = 1.f / d_preamble.tone_count, count = period(),
                                    end = int(correlation.size()), z = floats(correlation.data()),
                                    powers = d_powers.data()] {
#pragma omp simd
        for (int i = 0; i < count; ++i)
            powers[i] = factor * (z[2 * i] * z[2 * i] + z[2 * i + 1] * z[2 * i + 1]);
        for (int first = count; first < end; first += count) {
            const float* more = z + 2 * first;
#pragma omp simd
            for (int i = 0; i < count; ++i)
                powers[i] +=
                    factor * (more[2 * i] * more[2 * i] + more[2 * i + 1] * more[2 * i + 1]);
        }
        // Each round adds pairs, and writes after the last round's values.
        float* level = powers;
        for (int size = count; size > LagProfile::group_count; level += size, size /= 2) {
            float* next = level + size;
#pragma omp simd
            for (int i = 0; i < size / 2; ++i)
                next[i] = level[2 * i] + level[2 * i + 1];
        }
        return level;
    });
    std::copy_n(sums, LagProfile::group_count, result.energies.begin());
    return result;
}

} // namespace gr::otfs_window::kernel
