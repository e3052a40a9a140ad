// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/lattice/burst_repair.h"

#include "condition/wanted_signal.h"
#include "support/rotation.h"
#include "support/vector_math.h"

namespace gr::otfs_window::kernel
{
namespace
{

constexpr float least_kept = 1e-3f;
/*! Where less is kept, the share is too rough to divide by, and the cell counts for little. */
constexpr float least_divisor = 0.3f;

OTFS_LANEWISE Lanes divisor(const Lanes& kept)
{
    return least_divisor + positive_part(kept - least_divisor);
}

/*! A row's predicted cells, and the variance of what the beliefs leave unknown in them. */
struct Prediction {
    ComplexLanes mean{};
    Lanes variance{};
};

OTFS_LANEWISE Prediction predict(const BurstRepair::Model& model, int tile, int row)
{
    Prediction sum;
    for (std::size_t j = 0; j < model.layers.size(); ++j) {
        const ComplexLanes& response = model.responses[j][tile][row];
        add_product(sum.mean, response, model.layers[j].prior_mean[tile][row]);
        sum.variance += norm(response) / model.layers[j].prior_precision[tile][row];
    }
    return sum;
}

} // namespace

BurstRepair::BurstRepair(const FrameFormat& frame)
    : d_frame(frame), d_excess_noise(rows()), d_kept(rows()), d_excess(rows()), d_unknown(rows()),
      d_tile(rows()), d_shares(frame.fft_size())
{
}

void BurstRepair::begin(const Excisions* excisions, int64_t first_sample)
{
    d_excisions = excisions;
    d_first_sample = first_sample;
    d_damaged = excisions && !excisions->empty();
}

int BurstRepair::symbol_count() const
{
    const TileSpan last = d_cut.spans[d_cut.spans.size() - 1];
    return last.first_symbol + last.symbols;
}

void BurstRepair::find_lost_shares()
{
    const int size = d_frame.fft_size(), tiles = int(d_cut.spans.size());
    d_kept.hold(tiles);
    d_excess.hold(tiles);
    d_blanked.assign(tiles, Lanes{});
    for (int tile = 0; tile < tiles; ++tile) {
        const TileSpan span = d_cut.spans[tile];
        std::fill_n(d_kept[tile], rows(), Lanes{} + 1);
        for (int lane = 0; lane < span.symbols; ++lane) {
            const int64_t first = d_first_sample + d_cut.first_sample +
                                  int64_t(span.first_symbol + lane) * d_frame.symbol_len();
            d_excisions->lost_shares(first, d_frame.prefix_len(),
                                     d_cut.correction.cycles_per_sample, d_shares);
            d_blanked[tile][lane] = float(d_excisions->measure(first, size, 1).blanked_share);
            for (int m = 0, bin = size - rows() / 2; m < rows(); ++m, ++bin)
                d_kept[tile][m][lane] =
                    std::max(1 - d_shares[bin < size ? bin : bin - size], least_kept);
        }
    }
}

// A notch leaks from the nearest subcarriers, and a blank from all of them.
void BurstRepair::set_leakage(int tile, const Lanes* unknown)
{
    vectorized([unknown, count = rows(), blanked = d_blanked[tile], kept = d_kept[tile],
                excess = d_excess[tile]] {
        Lanes mean{};
        for (int m = 0; m < count; ++m)
            mean += unknown[m] / float(count);
        for (int m = 0; m < count; ++m) {
            const Lanes near = 0.2f * (unknown[m - 2] + unknown[m - 1] + unknown[m] +
                                       unknown[m + 1] + unknown[m + 2]);
            excess[m] = (blanked * mean + positive_part(1 - kept[m] - blanked) * near) / kept[m];
        }
    });
}

void BurstRepair::discount_blindly(const Cut& cut, ComplexTiles& received)
{
    d_cut = cut;
    if (!d_damaged)
        return;
    find_lost_shares();
    std::fill_n(d_unknown[0], rows(), Lanes{} + 1); // the cells' mean power
    for (std::size_t tile = 0; tile < cut.spans.size(); ++tile) {
        set_leakage(tile, d_unknown[0]);
        vectorized([count = rows(), cells = received[tile], kept = d_kept[tile]] {
            for (int m = 0; m < count; ++m)
                cells[m] = (1 / divisor(kept[m])) * cells[m];
        });
    }
}

bool BurstRepair::finds_damage(const Model& model, const ComplexTiles& received,
                               const RealTiles& noise)
{
    if (!d_excisions || d_damaged)
        return d_damaged;
    // The mean of n exponential variables passes 2.5 + 12 / n less than once in 10⁶.
    constexpr float steady_ratio = 2.5f, chance_ratio = 12;
    d_damaged = vectorized([&, count = rows()] {
        constexpr int run_len = 32; // rows read in order from each tile
        for (int first = 0; first < count; first += run_len) {
            const int length = std::min(run_len, count - first);
            Lanes weights[run_len] = {}, squares[run_len] = {}, misfits[run_len] = {};
            for (std::size_t tile = 0; tile < d_cut.spans.size(); ++tile) {
                const Lanes active = d_cut.spans[tile].active();
                for (int i = 0, m = first; i < length; ++i, ++m) {
                    const Prediction cell = predict(model, tile, m);
                    const Lanes weight = active / (noise[tile][m] + cell.variance);
                    weights[i] += weight;
                    squares[i] += weight * weight;
                    misfits[i] += weight * weight * norm(received[tile][m] - cell.mean);
                }
            }
            for (int i = 0; i < length; ++i) {
                const float total = lane_sum(weights[i]);
                if (lane_sum(misfits[i]) >
                    steady_ratio * total + chance_ratio * lane_sum(squares[i]) / total)
                    return true;
            }
        }
        return false;
    });
    if (d_damaged)
        find_lost_shares();
    return d_damaged;
}

// A notch is longer than a prefix, so the symbols are continued through theirs. Each lasts from a
// prefix before its FFT window to the window's end, as the strongest path delays it.
void BurstRepair::add_term(const Model& model, int term, TileMulticarrier& multicarrier)
{
    const int size = d_frame.fft_size(), prefix_len = d_frame.prefix_len();
    const int symbol_len = d_frame.symbol_len();
    const int late_len = std::clamp(d_cut.reference_delay, 0, prefix_len);
    Buffer<float> shape(symbol_len, 1);
    for (int t = 0; term == 1 && t < symbol_len; ++t)
        shape[t] = std::sqrt(12.f) * ((t + late_len - prefix_len + 0.5f) / size - 0.5f);
    d_work.resize(std::size_t(lane_count) * symbol_len);
    for (std::size_t tile = 0; tile < d_cut.spans.size(); ++tile) {
        const TileSpan span = d_cut.spans[tile];
        std::fill_n(d_tile[0], rows(), ComplexLanes{});
        for (std::size_t j = 0; j < model.layers.size(); ++j) {
            vectorized([count = rows(), sum = d_tile[0], means = model.layers[j].prior_mean[tile],
                        channel = (term == 0 ? model.responses : model.slopes)[j][tile]] {
                for (int m = 0; m < count; ++m)
                    add_product(sum[m], channel[m], means[m]);
            });
        }
        multicarrier.modulate(d_tile[0], span.symbols, 1 / d_cut.correction.gain, d_work.data());
        for (int n = 0; n < span.symbols; ++n) {
            const ConstSamples symbol = ConstSamples(d_work).subspan(n * symbol_len, symbol_len);
            const Samples out = Samples(d_predicted)
                                    .subspan(d_cut.first_sample - prefix_len + late_len +
                                             std::size_t(span.first_symbol + n) * symbol_len);
            const int early_len = symbol_len - late_len;
            add_weighted(symbol.subspan(late_len), shape, out.first(early_len));
            add_weighted(symbol.subspan(prefix_len), Span<const float>(shape).subspan(early_len),
                         out.subspan(early_len, late_len));
        }
    }
}

void BurstRepair::predict_samples(const Model& model, TileMulticarrier& multicarrier)
{
    d_predicted.assign(d_cut.samples.size() + d_frame.prefix_len(), 0);
    for (int term = 0; term < (model.slopes.empty() ? 1 : 2); ++term)
        add_term(model, term, multicarrier);
    d_predicted.resize(d_cut.samples.size());
    Rotation(d_cut.correction.cycles_per_sample).apply(d_predicted, d_predicted);
}

void BurstRepair::fill_holes()
{
    d_mended.assign(d_cut.samples.begin(), d_cut.samples.end());
    if (d_excisions->empty())
        return;
    if (!d_restorer)
        d_restorer.emplace(
            WantedSignal(d_frame.sample_rate_hz(), d_frame.sample_rate_hz()).block_len);
    d_work.resize(d_mended.size());
    d_restorer->removed_part(*d_excisions, d_first_sample, d_predicted, d_work);
    add_scaled(d_work, 1, d_mended);
}

void BurstRepair::cancel_tones()
{
    if (!d_tones || d_tones->sample_count() != d_mended.size())
        d_tones.emplace(d_mended.size(), float(d_frame.samples_per_delay_bin()));
    combine(1, d_mended, -1, d_predicted, d_mended);
    d_tones->restart();
    d_tones->cancel(d_mended);
    add_scaled(d_predicted, 1, d_mended);
}

void BurstRepair::mend(const Model& model, TileMulticarrier& multicarrier, ComplexTiles& received)
{
    predict_samples(model, multicarrier);
    fill_holes();
    cancel_tones();
    for (std::size_t tile = 0; tile < d_cut.spans.size(); ++tile) {
        const TileSpan span = d_cut.spans[tile];
        multicarrier.demodulate(
            d_mended, d_cut.first_sample + int64_t(span.first_symbol) * d_frame.symbol_len(),
            span.symbols, d_cut.correction, received[tile]);
    }
}

void BurstRepair::discount(const Model& model, const RealTiles& noise, ComplexTiles& received)
{
    d_powers.resize(std::size_t(symbol_count()) * rows());
    d_variances.resize(d_powers.size());
    const auto for_each_cell = [this](int tile, auto visit) {
        const TileSpan span = d_cut.spans[tile];
        for (int lane = 0; lane < span.symbols; ++lane) {
            for (int m = 0; m < rows(); ++m)
                visit(m, lane, std::size_t(span.first_symbol + lane) * rows() + m);
        }
    };
    for (std::size_t tile = 0; tile < d_cut.spans.size(); ++tile) {
        Lanes* variances = d_unknown[0];
        ComplexLanes* residuals = d_tile[0];
        vectorized([&, count = rows(), cells = received[tile], kept = d_kept[tile]] {
            for (int m = 0; m < count; ++m) {
                const Prediction cell = predict(model, tile, m);
                residuals[m] = (1 / divisor(kept[m])) * (cells[m] - cell.mean);
                cells[m] = cell.mean + residuals[m];
                variances[m] = cell.variance;
            }
        });
        set_leakage(tile, variances);
        vectorized(
            [&, count = rows(), clean = noise[tile], kept = d_kept[tile], excess = d_excess[tile]] {
                for (int m = 0; m < count; ++m)
                    variances[m] += clean[m] / kept[m] + excess[m];
            });
        for_each_cell(tile, [&](int m, int lane, std::size_t cell) {
            d_powers[cell] = std::norm(residuals[m].at(lane));
            d_variances[cell] = variances[m][lane];
        });
    }
    const Span<const float> measured = d_excess_noise.measure(d_powers, d_variances);
    for (std::size_t tile = 0; tile < d_cut.spans.size(); ++tile)
        for_each_cell(tile, [&, excess = d_excess[tile]](int m, int lane, std::size_t cell) {
            excess[m][lane] += measured[cell];
        });
}

void BurstRepair::raise_noise(int tile, Lanes* noise) const
{
    if (!d_damaged)
        return;
    vectorized([noise, count = rows(), kept = d_kept[tile], excess = d_excess[tile]] {
        for (int m = 0; m < count; ++m)
            noise[m] = noise[m] / kept[m] + excess[m];
    });
}

} // namespace gr::otfs_window::kernel
