// SPDX-License-Identifier: GPL-3.0-or-later
#include "condition/block_spectrum.h"

#include "support/overlap_window.h"
#include "support/vector_math.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{
namespace
{

// From 2 to 3 serves. Below that a strong neighbour's sidelobes reach into the band, and above it
// every notch is wider.
constexpr double block_window_alpha = 2.5;

} // namespace

BlockSpectrum::BlockSpectrum(int length)
    : d_window(overlap_window(length, block_window_alpha)), d_synthesis_window(length),
      d_forward(1, length, BatchFft::each_row, BatchFft::forward),
      d_inverse(1, length, BatchFft::each_row, BatchFft::inverse), d_bins(length), d_chosen(length),
      d_samples(length)
{
    // Alternating signs put zero frequency in the middle.
    for (int t = 0; t < length; ++t) {
        d_window[t] *= (t % 2 ? -1.f : 1.f) * std::sqrt(2.f / float(length));
        d_synthesis_window[t] = d_window[t] / 2;
    }
}

void BlockSpectrum::analyze(ConstSamples block)
{
    weigh(block, d_window, d_samples);
    d_forward.execute(d_samples.data(), d_bins.data());
}

ConstSamples BlockSpectrum::part_in(Span<const Excision> bands)
{
    std::fill(d_chosen.begin(), d_chosen.end(), 0);
    for (const Excision& band : bands) {
        const int first = bin_above(band.low_cycles);
        std::copy_n(&d_bins[first], bin_above(band.high_cycles) - first, &d_chosen[first]);
    }
    d_inverse.execute(d_chosen.data(), d_samples.data());
    weigh(d_samples, d_synthesis_window, d_samples);
    return d_samples;
}

} // namespace gr::otfs_window::kernel
