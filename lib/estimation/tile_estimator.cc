// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/tile_estimator.h"

#include "estimation/dense_algebra.h"
#include "support/require.h"

namespace gr::otfs_window::kernel
{
namespace
{

/*! The largest that leaves the coarse grid about twice as fine as the delays need. */
int coarse_step_for(const DelayGrid& delays, int subcarriers)
{
    int step = 1;
    while (subcarriers % (4 * step) == 0 && delays.fft_size / (2.0 * step) >= 1.9 * delays.count)
        step *= 2;
    return step;
}

} // namespace

TileEstimator::TileEstimator(const FrameFormat& frame, std::shared_ptr<const SubspaceDesign> design,
                             FftScratch* scratch)
    : d_symbols(frame.doppler_bins()), d_subcarriers(frame.delay_bins()),
      d_terms(std::min(frame.channel_terms(), term_count)), d_design(std::move(design)),
      d_fit(frame, *d_design), d_coarse_step(coarse_step_for(d_design->delays, d_subcarriers)),
      d_to_delay(d_subcarriers, scratch),
      d_to_coarse(d_design->delays.fft_size / d_coarse_step, scratch),
      d_coarse(d_subcarriers / d_coarse_step + filter_len),
      d_columns(lane_count * (d_design->column_count + 1))
{
    const MatrixView<const float> functions = d_design->time_to_terms.view();
    d_time_functions.resize(d_terms * tiles_for(d_symbols) * functions.columns);
    for (int row = 0; row < d_terms * d_symbols; ++row) {
        const int n = row % d_symbols,
                  tile = row / d_symbols * tiles_for(d_symbols) + n / lane_count;
        for (int a = 0; a < functions.columns; ++a)
            d_time_functions[tile * functions.columns + a][n % lane_count] = functions.row(row)[a];
    }

    // The least-squares interpolator for a flat profile of these delays, about their middle.
    const DelayGrid& delays = d_design->delays;
    const auto correlation = [band = double(delays.count) / d_to_coarse.size()](double distance) {
        return distance == 0 ? 1 : std::sin(pi * band * distance) / (pi * band * distance);
    };
    const Dense filters = solve_positive(
        tabulate(filter_len, filter_len,
                 [&](int a, int b) { return correlation(a - b) + (a == b) * 1e-9; }),
        tabulate(filter_len, d_coarse_step, [&](int tap, int offset) {
            return correlation(tap + 1 - filter_len / 2.0 - double(offset) / d_coarse_step);
        }));
    for (int i = 0; i < d_coarse_step * filter_len; ++i)
        d_filters.push_back(float(filters(i % filter_len, i / filter_len).real()));
    const int middle = delays.first + delays.count / 2;
    for (int m = -d_subcarriers / 2; m < d_subcarriers / 2; ++m)
        d_ramp.emplace_back(
            std::polar(1 / std::sqrt(delays.count), -2 * pi * m * middle / delays.fft_size));
}

// Returns the tile's energy.
float TileEstimator::observe(const ComplexLanes* received, int tile)
{
    const float total = vectorized([received, count = d_subcarriers] {
        Lanes sums[2] = {};
        for (int m = 0; m < count; m += 2) {
            sums[0] += norm(received[m]);
            sums[1] += norm(received[m + 1]);
        }
        return lane_sum(sums[0] + sums[1]);
    });
    const MatrixView<gr_complex> observed = d_fit.observed();
    const int first = d_design->first_column, even_count = (observed.columns + 1) & ~1;
    ComplexLanes* columns = d_to_delay.input();
    vectorized([=, delays = d_to_delay.inverse(received, d_to_delay.output()) + first] {
        // Rows count from the lowest frequency, which changes the sign of every other delay.
        for (int c = 0; c < observed.columns; ++c)
            columns[c] = float(1 - 2 * ((first + c) % 2)) * delays[c];
    });
    transpose_floats(columns->re.data(), lane_count, 2 * even_count, lane_count,
                     floats(d_columns.data()), 2 * even_count);
    for (int n = tile * lane_count; n < std::min(d_symbols, (tile + 1) * lane_count); ++n)
        std::copy_n(&d_columns[n % lane_count * even_count], observed.columns, observed.row(n));
    return total;
}

void TileEstimator::find_taps(Channel& channel) const
{
    const MatrixView<const gr_complex> z = channel.fit.z.view();
    const int tiles = tiles_for(d_symbols);
    for (int term = 0; term < d_terms; ++term) {
        channel.taps[term].resize(tiles * z.columns);
        const float total = vectorized([=, taps = channel.taps[term].data(),
                                        functions = &d_time_functions[term * tiles * z.rows]] {
            Lanes energies{};
            for (int tile = 0; tile < tiles; ++tile) {
                for (int d = 0; d < z.columns; ++d) {
                    ComplexLanes sum{};
                    for (int a = 0; a < z.rows; ++a) {
                        const float* value = floats(z.row(a) + d);
                        sum += {value[0] * functions[tile * z.rows + a],
                                value[1] * functions[tile * z.rows + a]};
                    }
                    energies += norm(sum);
                    taps[tile * z.columns + d] = copied(sum);
                }
            }
            return lane_sum(energies);
        });
        channel.powers[term] = total * d_design->delays.per_bin / (z.columns * d_symbols);
    }
}

void TileEstimator::estimate(const ComplexTiles& received, Channel& channel)
{
    if (channel.fit.z.values.empty())
        channel.fit.z = {d_design->time_to_terms.columns, d_design->delays.count};
    float received_energy = 0;
    for (int tile = 0; tile < tiles_for(d_symbols); ++tile)
        received_energy += observe(received[tile], tile);
    d_fit.run_on_observed(received_energy, channel.fit);
    find_taps(channel);
}

void TileEstimator::synthesize(const Channel& channel, int term, int tile, ComplexLanes* out)
{
    const int delays = d_design->delays.count, size = d_to_coarse.size();
    const int steps = d_subcarriers / d_coarse_step;
    vectorized([=, taps = &channel.taps[term][tile * delays], bins = d_to_coarse.input()] {
        for (int bin = 0; bin < size; ++bin)
            bins[bin] = ComplexLanes{};
        for (int d = 0, bin = (size - delays / 2) % size; d < delays;
             ++d, bin = bin + 1 < size ? bin + 1 : 0)
            bins[bin] += taps[d];
    });
    vectorized([=, spectrum = d_to_coarse.forward(), coarse = d_coarse.data(), step = d_coarse_step,
                filters = d_filters.data(), ramp = floats(d_ramp.data())] {
        int bin = (filter_len * size + 1 - filter_len / 2 - steps / 2) % size;
        for (int i = 0; i < steps + filter_len; ++i, bin = bin + 1 < size ? bin + 1 : 0)
            coarse[i] = copied(spectrum[bin]);
        for (int g = 0, m = 0; g < steps; ++g) {
            ComplexLanes near[filter_len];
#pragma GCC unroll 8
            for (int tap = 0; tap < filter_len; ++tap)
                near[tap] = copied(coarse[g + tap]);
            for (int offset = 0; offset < step; ++offset, ++m) {
                ComplexLanes sum = filters[offset * filter_len] * near[0];
#pragma GCC unroll 8
                for (int tap = 1; tap < filter_len; ++tap)
                    sum += filters[offset * filter_len + tap] * near[tap];
                out[m] = gr_complex(ramp[2 * m], ramp[2 * m + 1]) * sum;
            }
        }
    });
}

} // namespace gr::otfs_window::kernel
