// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/lattice/burst_cells.h"

#include "support/fast_math.h"
#include "waveform/soft_symbols.h"

#include <cmath>

namespace gr::otfs_window::kernel
{

/*! Consecutive coded symbols. */
struct BurstCells::Run {
    std::size_t first, count;
    alignas(64) std::array<int32_t, run_len> cells, groups; // the second indexes the precisions
    alignas(64) std::array<gr_complex, run_len> values;
    alignas(64) std::array<float, run_len> precisions;

    NoisySymbols symbols(Modulation modulation, Span<const float> all_prior_bits) const
    {
        const std::size_t width = all_prior_bits.empty() ? 0 : bits_per_symbol(modulation);
        return {modulation,
                {values.data(), count},
                {precisions.data(), count},
                all_prior_bits.subspan(first * width, count * width)};
    }
};

void BurstCells::begin(const BurstLayout& layout, bool spreads)
{
    d_layout = &layout;
    d_spreads = spreads;
    d_estimates.resize(layout.cell_count);
    d_precisions.resize(spreads ? layout.frames.size() * layout.header.layers : layout.cell_count);
}

Span<float> BurstCells::share_of(Buffer<float>& values, const BurstLayout::Frame& frame,
                                 int layer) const
{
    if (!d_spreads)
        return frame.cells_of(values, layer);
    return {&values[(&frame - d_layout->frames.data()) * d_layout->header.layers + layer], 1};
}

BurstCells::Quality BurstCells::quality() const
{
    double nats = 0, variance = 0;
    for (std::size_t i = 0; i < d_precisions.size(); ++i) {
        const double cells =
            d_spreads ? d_layout->frames[i / d_layout->header.layers].cells_per_layer : 1;
        nats += cells * fast_log(1 + d_precisions[i]);
        variance += cells * smaller(1 / d_precisions[i], 1);
    }
    return {float(nats / std::log(2.0) / d_layout->cell_count),
            float(variance / d_layout->cell_count)};
}

void BurstCells::gather(const std::array<uint32_t, run_len>& offsets, Run& run) const
{
    const uint32_t count = d_layout->cell_count;
    // Only the last frame is short. A burst has at most 2²⁰ cells, so a float finds the group.
    vectorized([&offsets, &run, count, spreads = d_spreads, estimates = d_estimates.data(),
                precisions = d_precisions.data(), last_group = int32_t(d_precisions.size() - 1),
                start = uint32_t(run.first * d_layout->deinterleaver_step % count),
                groups_per_cell = 1.f / d_layout->frames[0].cells_per_layer,
                last_group_start = int32_t(count - d_layout->frames.back().cells_per_layer)] {
#pragma omp simd
        for (int i = 0; i < run_len; ++i) {
            const auto cell = int32_t(std::min(start + offsets[i], start + offsets[i] - count));
            const auto group = int32_t((float(cell) + 0.5f) * groups_per_cell);
            run.cells[i] = cell;
            run.groups[i] = !spreads ? cell : cell >= last_group_start ? last_group : group;
        }
        const std::size_t length = run.count;
#pragma GCC unroll 4
        for (std::size_t i = 0; i < length; ++i) {
            std::memcpy(&run.values[i], &estimates[run.cells[i]], sizeof(gr_complex));
            run.precisions[i] = precisions[run.groups[i]];
        }
    });
}

// Symbols one interleaver step apart lie in neighbouring cells. So runs that start that far apart,
// and advance together, share the lines of the cache that they fetch.
template <class Use>
void BurstCells::for_each_run(std::size_t symbol_count, Use use) const
{
    constexpr std::size_t most_starts = 21; // a Fibonacci number spaces them most evenly
    const std::size_t count = d_layout->cell_count;
    std::vector<std::size_t> starts{0, symbol_count};
    for (std::size_t i = 1; i < most_starts && count > most_starts * run_len; ++i)
        starts.push_back(std::min(i * d_layout->interleaver_step % count, symbol_count));
    std::sort(starts.begin(), starts.end());
    std::array<uint32_t, run_len> offsets;
    for (int i = 0; i < run_len; ++i)
        offsets[i] = uint32_t(i * d_layout->deinterleaver_step % count);
    Run run;
    for (std::size_t done = 0, advance = 0; done < symbol_count; advance += run_len) {
        for (std::size_t i = 0; i + 1 < starts.size(); ++i) {
            run.first = starts[i] + advance;
            if (run.first >= starts[i + 1])
                continue;
            run.count = std::min<std::size_t>(run_len, starts[i + 1] - run.first);
            gather(offsets, run);
            use(run);
            done += run.count;
        }
    }
}

void BurstCells::demap(Span<float> soft_bits) const
{
    const Modulation modulation = d_layout->header.modulation;
    const std::size_t width = bits_per_symbol(modulation);
    for_each_run(d_layout->cell_count, [=](const Run& run) {
        demap_each(run.symbols(modulation, {}),
                   soft_bits.subspan(run.first * width, run.count * width));
    });
}

void BurstCells::denoise(Span<const float> prior_bits, Samples means, Span<float> variances) const
{
    std::fill(variances.begin(), variances.end(), 0);
    alignas(64) std::array<gr_complex, run_len> run_means;
    alignas(64) std::array<float, run_len> run_variances;
    for_each_run(d_layout->cell_count, [&](const Run& run) {
        denoise_each(run.symbols(d_layout->header.modulation, prior_bits),
                     {run_means.data(), run.count}, {run_variances.data(), run.count});
        for (std::size_t i = 0; i < run.count; ++i) {
            means[run.cells[i]] = run_means[i];
            variances[run.groups[i]] += run_variances[i];
        }
    });
}

void BurstCells::read_symbols(Samples symbols) const
{
    for_each_run(symbols.size(), [=](const Run& run) {
        std::copy_n(run.values.begin(), run.count, &symbols[run.first]);
    });
}

} // namespace gr::otfs_window::kernel
