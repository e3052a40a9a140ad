// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/excess_noise.h"

#include "support/fast_math.h"
#include "support/simd.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{
namespace
{

/*! In standard deviations. */
constexpr float significant = 3;
/*! Over which a narrow signal, and the fading under it, count as steady. */
constexpr int steady_symbols = 24;

/*! How far the residuals exceed their variances everywhere, as overconfident decisions make them.
 */
float common_ratio(Span<const float> powers, Span<const float> variances)
{
    constexpr float ceiling = 3, mean_below_ceiling = 0.95f; // of an exponential variable
    return vectorized([&] {
        float sum = 0;
#pragma omp simd reduction(+ : sum)
        for (std::size_t i = 0; i < powers.size(); ++i)
            sum += smaller(powers[i] / variances[i], ceiling);
        return larger(sum / (mean_below_ceiling * float(powers.size())), 1);
    });
}

} // namespace

// Weights span ten decades, so running sums need doubles.
void ExcessNoise::sum_around(Reach reach, Buffer<float>& values)
{
    const int width = d_subcarriers, symbols = int(values.size()) / width;
    d_work.resize(values.size());
    d_sums.assign(width, 0);
    vectorized([=, in = values.data(), out = d_work.data(), sums = d_sums.data()] {
        const auto add = [&](int n, double sign) {
            for (int m = 0; n >= 0 && n < symbols && m < width; ++m)
                sums[m] += sign * in[n * width + m];
        };
        for (int n = 0; n < reach.symbols; ++n)
            add(n, 1);
        for (int n = 0; n < symbols; ++n) {
            add(n + reach.symbols, 1);
            add(n - reach.symbols - 1, -1);
            float* row = out + n * width;
            if (reach.subcarriers >= width) {
                double total = 0;
#pragma omp simd reduction(+ : total)
                for (int m = 0; m < width; ++m)
                    total += sums[m];
                std::fill_n(row, width, float(total));
                continue;
            }
            std::fill_n(row, width, 0.f);
            for (int apart = -reach.subcarriers; apart <= reach.subcarriers; ++apart) {
                for (int m = std::max(-apart, 0), end = width - std::max(apart, 0); m < end; ++m)
                    row[m] += float(sums[m + apart]);
            }
        }
    });
    values.swap(d_work);
}

void ExcessNoise::add_excess(Span<const float> powers, Reach reach)
{
    const std::size_t count = powers.size();
    d_step.assign(count, 0);
    // The first round decides where there is an excess, and the second weighs its cells rightly.
    for (const bool first : {true, false}) {
        vectorized([&] {
#pragma omp simd
            for (std::size_t i = 0; i < count; ++i) {
                const float variance = d_variances[i] + d_excess[i], all = variance + d_step[i];
                d_information[i] = 1 / (all * all);
                d_scores[i] = d_information[i] * (powers[i] - variance);
            }
        });
        sum_around(reach, d_scores);
        sum_around(reach, d_information);
        vectorized([&, least = significant * significant] {
#pragma omp simd
            for (std::size_t i = 0; i < count; ++i) {
                const float score = larger(d_scores[i], 0);
                const float information = larger(d_information[i], 1e-12f);
                const float step = score / information;
                const float evidence = first ? score * step - least : d_step[i];
                d_step[i] = evidence > 0 ? step : 0;
            }
        });
    }
    for (std::size_t i = 0; i < count; ++i)
        d_excess[i] += d_step[i];
}

Span<const float> ExcessNoise::measure(Span<const float> powers, Span<const float> variances)
{
    for (Buffer<float>* each : {&d_variances, &d_excess, &d_scores, &d_information})
        each->assign(powers.size(), 0);
    const float ratio = common_ratio(powers, variances);
    for (std::size_t i = 0; i < powers.size(); ++i)
        d_variances[i] = ratio * variances[i];
    for (const Reach reach :
         {Reach{0, steady_symbols}, {2, steady_symbols}, {d_subcarriers, 0}, {1, 2}})
        add_excess(powers, reach);
    return d_excess;
}

} // namespace gr::otfs_window::kernel
