// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/sparse_channel.h"

#include "support/require.h"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace gr::otfs_window::kernel
{

SparseChannel::SparseChannel(const FrameFormat& frame)
    : d_rows(frame.doppler_bins()), d_columns(frame.delay_bins()),
      d_strips_per_column((d_rows + lanes - 1) / lanes), d_data_cells(data_cells_by_column(frame)),
      d_taps(frame, WindowedTaps::RxWindow::keep),
      d_time_to_doppler(d_columns, d_rows, BatchFft::each_row, BatchFft::forward),
      d_work(frame.cell_count()), d_matched(frame.cell_count()), d_is_unknown(frame.cell_count()),
      d_energies(frame.cell_count()), d_received(std::size_t(d_columns) * d_strips_per_column)
{
    for (int k = 0; k < d_rows; ++k)
        d_symbol_delay_phases.emplace_back(std::polar(1.0, -2 * pi * k / d_rows));
}

void SparseChannel::prepare(const Reception& reception, ConstSamples known_grid, int known_count,
                            int most_taps)
{
    if (known_count != d_known_count)
        mark_unknown_cells(known_count);
    d_taps.prepare(reception, known_grid);
    choose_taps(most_taps);
    const std::size_t most_edges = d_received.size() * std::min<int>(most_taps, d_ranked.size());
    d_gains.resize(most_edges);
    d_sources.resize(most_edges);
    fill_strips();
}

void SparseChannel::mark_unknown_cells(int known_count)
{
    d_known_count = known_count;
    std::fill(d_is_unknown.begin(), d_is_unknown.end(), 0);
    for (std::size_t i = known_count; i < d_data_cells.size(); ++i)
        d_is_unknown[d_data_cells[i]] = 1;
}

void SparseChannel::choose_taps(int most_taps)
{
    const std::size_t cells = d_work.size();
    d_spectra.resize(d_taps.count() * cells);
    d_ranked.clear();
    for (int j = 0; j < d_taps.count(); ++j) {
        const gr_complex* spectrum = &d_spectra[j * cells];
        d_time_to_doppler.execute(d_taps.gains(j).data(), &d_spectra[j * cells]);
        for (int d = 0; d < d_rows; ++d) {
            float sum = 0;
            for (int t = 0; t < d_columns; ++t)
                sum += std::norm(spectrum[t * d_rows + d]);
            // NaN would break the ordering.
            d_ranked.push_back({larger(sum / (float(cells) * d_rows), 0), j, d});
        }
    }
    const auto last = d_ranked.begin() + std::min<int>(most_taps, d_ranked.size());
    std::nth_element(d_ranked.begin(), last, d_ranked.end(),
                     [](const Tap& a, const Tap& b) { return a.power > b.power; });
    const auto end = std::partition(
        d_ranked.begin(), last, [](const Tap& tap) { return tap.power > negligible_tap_power; });
    d_tap_count = end - d_ranked.begin();
    std::sort(d_ranked.begin(), end, [](const Tap& a, const Tap& b) {
        return std::tie(a.delay_index, a.doppler) < std::tie(b.delay_index, b.doppler);
    });
}

void SparseChannel::fill_strips()
{
    d_time_to_doppler.execute(d_taps.received().data(), d_work.data());
    float noise = 1;
    for (auto tap = d_ranked.begin() + d_tap_count; tap != d_ranked.end(); ++tap)
        noise += tap->power;
    const float received_scale = 1 / std::sqrt(noise * d_rows);
    const float gain_scale = 1 / (std::sqrt(noise) * d_rows);
    for (int strip = 0; strip < strip_count(); ++strip) {
        const int t = strip / d_strips_per_column, first_row = strip % d_strips_per_column * lanes;
        const int used = std::min(lanes, d_rows - first_row);
        Values& received = d_received[strip] = {};
        for (int i = 0; i < used; ++i) {
            const gr_complex value = d_work[t * d_rows + first_row + i] * received_scale;
            received.re[i] = value.real();
            received.im[i] = value.imag();
        }
        for (int j = 0; j < d_tap_count; ++j) {
            const Tap& tap = d_ranked[j];
            const Source source{d_taps.source_column(tap.delay_index, t),
                                (first_row - tap.doppler + d_rows) % d_rows};
            d_sources[edge_index(strip) + j] = source;
            const gr_complex gain =
                d_spectra[tap.delay_index * d_work.size() + t * d_rows + tap.doppler] * gain_scale;
            const bool delayed = d_taps.from_previous_symbol(tap.delay_index, t);
            const float* is_unknown = &d_is_unknown[source.column * d_rows];
            Values& out = d_gains[edge_index(strip) + j] = {};
            for (int i = 0, k = source.row; i < used; ++i, k = k + 1 < d_rows ? k + 1 : 0) {
                const gr_complex value =
                    (delayed ? gain * d_symbol_delay_phases[k] : gain) * is_unknown[k];
                out.re[i] = value.real();
                out.im[i] = value.imag();
            }
        }
    }
}

template <class Use>
void SparseChannel::for_each_edge(int strip, Use use) const
{
    for (int j = 0; j < d_tap_count; ++j) {
        const Values& gain = gains(strip)[j];
        const auto [column, row] = sources(strip)[j];
        for (int i = 0, k = row; i < lanes; ++i, k = k + 1 < d_rows ? k + 1 : 0)
            use(i, gr_complex(gain.re[i], gain.im[i]), column * d_rows + k);
    }
}

float SparseChannel::match(ConstSamples means, Samples symbols)
{
    const int* cells = d_data_cells.data() + d_known_count;
    std::fill(d_work.begin(), d_work.end(), 0);
    std::fill(d_matched.begin(), d_matched.end(), 0);
    std::fill(d_energies.begin(), d_energies.end(), 0);
    for (int i = 0; i < unknown_count(); ++i)
        d_work[cells[i]] = means[i];
    for (int strip = 0; strip < strip_count(); ++strip) {
        gr_complex residual[lanes];
        for (int i = 0; i < lanes; ++i)
            residual[i] = {d_received[strip].re[i], d_received[strip].im[i]};
        for_each_edge(
            strip, [&](int i, gr_complex gain, int cell) { residual[i] -= gain * d_work[cell]; });
        for_each_edge(strip, [&](int i, gr_complex gain, int cell) {
            d_matched[cell] += std::conj(gain) * residual[i];
            d_energies[cell] += std::norm(gain);
        });
    }
    float total = 0;
    for (int i = 0; i < unknown_count(); ++i) {
        const float variance = 1 / larger(d_energies[cells[i]], 1e-6f);
        symbols[i] = d_work[cells[i]] + d_matched[cells[i]] * variance;
        total += variance;
    }
    return total / std::max(unknown_count(), 1);
}

Beliefs::Beliefs(const FrameFormat& frame)
    : d_rows(frame.doppler_bins()), d_columns(frame.delay_bins()),
      d_column_len(d_rows + SparseChannel::lanes - 1)
{
}

void Beliefs::reset(int planes)
{
    d_planes = planes;
    d_values.assign(at({d_columns, 0}, 0), 0);
    d_changes.assign(d_values.size(), 0);
}

void Beliefs::commit(const Source* sources, int count)
{
    for (int j = 0; j < count; ++j) {
        if (j > 0 && sources[j].column == sources[j - 1].column)
            continue;
        for (int plane = 0; plane < d_planes; ++plane) {
            float* values = &d_values[at({sources[j].column, 0}, plane)];
            float* changes = &d_changes[at({sources[j].column, 0}, plane)];
            for (int i = d_column_len - 1; i >= d_rows; --i)
                changes[i - d_rows] += changes[i];
            for (int i = 0; i < d_rows; ++i)
                values[i] += changes[i];
            for (int i = d_rows; i < d_column_len; ++i)
                values[i] = values[i - d_rows];
            std::fill_n(changes, d_column_len, 0);
        }
    }
}

} // namespace gr::otfs_window::kernel
