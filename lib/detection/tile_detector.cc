// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/tile_detector.h"

#include "support/fast_math.h"
#include "waveform/tabulated_denoiser.h"

namespace gr::otfs_window::kernel
{
namespace
{

/*! The precision of a pilot, or of a lane with no symbol. */
constexpr float certain_precision = 1e6f;
/*! Keeps the data's precision far below that, and its gain clear of rounding. */
constexpr float least_tile_variance = 2e-4f;

// The rest were tried in EVA at 1,853 Hz, on `wideband` with 16QAM 3/4 at 17 dB and 64QAM 3/4 at
// 25 dB, and on `mobile-wide` with 16QAM at 15.6 dB. Ratios are of interference between carriers
// to noise.

/*! Below these, the linear and the quadratic term count as noise. */
constexpr float least_linear_ratio = 0.06f, least_quadratic_ratio = 0.1f;
/*! One tap failed four frames in five at a ratio of 7, and at 1.4 a band only cost time. */
constexpr std::array least_ratios_for_reach{2.f, 12.f};
/*! Denoising before any cancellation doubled the failures of 64QAM. */
constexpr float least_ratio_to_cancel_first = 0.5f;
/*! Of each neighbour's uncertainty, in a cell's interference. 0.5 to 0.7 serve; 0.35 does not. */
constexpr float spill_share = 0.6f;
/*! A pass that leaves this share of the variance (−0.2 dB) is the last. */
constexpr float stalled_share = 0.95f;
constexpr int most_tile_passes = 6;

} // namespace

TileDetector::TileDetector(const FrameFormat& frame, int grid_rows, int antennas,
                           FftScratch* scratch)
    : d_antenna_count(antennas), d_precoder(grid_rows, true, scratch), d_interference(frame),
      d_equalizer(frame.delay_bins(), frame.fft_size()), d_prior(frame.delay_bins()),
      d_mean(frame.delay_bins()), d_cleaned(rows(), std::max(antennas - 1, 1)), d_variance(rows()),
      d_band_rows(rows(), antennas + 1), d_grid(rows())
{
    scratch->work.resize(std::max<std::size_t>(scratch->work.size(), rows()));
}

Span<TileDetector::Tile> TileDetector::begin(int symbols)
{
    d_symbols = symbols;
    d_has_prior = false;
    d_prior_variance = 1;
    d_passes = 0;
    d_stalled = false;
    d_tiles.resize(tiles_for(symbols));
    for (ComplexTiles* tiles : {&d_prior, &d_mean, &d_grid})
        tiles->hold(tiles_for(symbols));
    d_variance.hold(tiles_for(symbols));
    return d_tiles;
}

// A dead channel must not divide by zero.
float TileDetector::gain() const
{
    return larger(1 - d_posterior_variance / d_prior_variance, 1e-4f);
}

const ComplexLanes* TileDetector::prior(int tile) const
{
    return d_has_prior ? d_prior[tile] : d_tiles[tile].pilots;
}

void TileDetector::set_precisions(int tile, float prior_variance, Buffer<Lanes>& precisions) const
{
    const TileLattice* lattice = d_tiles[tile].lattice;
    precisions.resize(lattice ? lattice->spacing() : 1);
    const Lanes everywhere = TileSpan{0, lane_count}.active();
    vectorized([&, active = active_lanes(d_symbols, tile),
                masks = lattice ? lattice->data_masks().data() : &everywhere] {
        for (std::size_t i = 0; i < precisions.size(); ++i) {
            const Lanes data = active * masks[i];
            precisions[i] = data / prior_variance + (1 - data) * certain_precision;
        }
    });
}

// Returns the sum of the posterior variances. What cancellation leaves comes mostly from the
// nearest subcarriers, whose slopes are like this one's.
template <bool cancelled>
Lanes TileDetector::solve_one_tap(int tile, const std::array<Antenna, largest_antenna_count>& given)
{
    const auto solve = [antennas = given, count = rows(), priors = prior(tile),
                        means = d_mean[tile], variances = d_variance[tile],
                        precisions = d_precisions.data(),
                        period = int(d_precisions.size())](auto antenna_count) {
        Lanes sum{}, below{};
        for (int m = 0, phase = 0; m < count; ++m, phase = phase + 1 < period ? phase + 1 : 0) {
            const Lanes around = spill_share * (below + variances[m + 1]);
            below = copied(variances[m]);
            // As fractions over one denominator, since a division costs as much as all the rest.
            Lanes information = precisions[phase], denominator = Lanes{} + 1;
            ComplexLanes evidence{};
            const auto add = [&](const Antenna& antenna, auto is_first) {
                const Lanes noise =
                    cancelled ? antenna.noise + around * norm(antenna.terms[1][m]) : antenna.noise;
                const ComplexLanes response = copied(antenna.terms[0][m]);
                ComplexLanes residual = copied(antenna.received[m]);
                subtract_product(residual, response, priors[m]);
                const ComplexLanes matched = conj(response) * residual;
                evidence = is_first ? matched : noise * evidence + denominator * matched;
                information = noise * information + denominator * norm(response);
                denominator = denominator * noise;
            };
            add(antennas[0], std::true_type());
            for (int a = 1; a < antenna_count; ++a)
                add(antennas[a], std::false_type());
            const Lanes inverse = 1 / information;
            means[m] = priors[m] + inverse * evidence;
            sum += variances[m] = inverse * denominator;
        }
        return sum;
    };
    Lanes sum;
    if (d_antenna_count == 1)
        vectorized([&] { sum = solve(std::integral_constant<int, 1>()); });
    else if (d_antenna_count == 2)
        vectorized([&] { sum = solve(std::integral_constant<int, 2>()); });
    else
        vectorized([&] { sum = solve(d_antenna_count); });
    return sum;
}

// Each antenna's `received` is scratch space here, and becomes its residual.
Lanes TileDetector::solve_band(int tile, const std::array<Antenna, largest_antenna_count>& antennas,
                               int reach)
{
    std::array<BandEqualizer::Antenna, largest_antenna_count> bands{};
    Lanes* const spare = d_band_rows[d_antenna_count];
    for (int a = 0; a < d_antenna_count; ++a) {
        const Antenna& antenna = antennas[a];
        Lanes* weights = d_band_rows[a];
        ComplexLanes* residual = a == 0 ? d_grid[tile] : d_cleaned[a - 1];
        vectorized([=, count = rows(), means = d_mean[tile], variances = d_variance[tile]] {
            for (int m = 0; m < count; ++m) {
                spare[m] = norm(antenna.terms[1][m]) * variances[m];
                weights[m] = antenna.noise;
                subtract_product(residual[m], antenna.terms[0][m], means[m]);
            }
        });
        d_interference.add_spill(spare, reach, weights);
        vectorized([weights, count = rows()] {
            for (int m = 0; m < count; ++m)
                weights[m] = 1 / weights[m];
        });
        bands[a] = {{antenna.terms[0]}, {antenna.terms[1]}, weights, residual};
    }
    vectorized([&] {
        for (int m = 0; m < rows(); m += int(d_precisions.size())) {
            for (std::size_t i = 0; i < d_precisions.size(); ++i)
                spare[m + i] = copied(d_precisions[i]);
        }
    });
    const BandEqualizer::Layer layer{prior(tile), spare, d_mean[tile], d_variance[tile]};
    d_equalizer.solve({bands.data(), std::size_t(d_antenna_count)}, {&layer, 1}, reach, false);
    Lanes sum{};
    vectorized([&, count = rows()] {
        for (int m = 0; m < count; ++m)
            sum += layer.variance[m];
    });
    return sum;
}

void TileDetector::cancel_and_solve(int terms, int reach)
{
    float total = 0;
    for (int tile = 0; tile < int(d_tiles.size()); ++tile) {
        std::array<Antenna, largest_antenna_count> antennas = d_tiles[tile].antennas;
        for (int a = 0; a < d_antenna_count; ++a) {
            Antenna& antenna = antennas[a];
            antenna.noise =
                antenna.noise + (terms < 2 ? antenna.interference[1] : 0) +
                (terms < 1 ? 1 : CarrierInterference::left_share) * antenna.interference[0];
            if (terms == 0)
                continue;
            ComplexLanes* cleaned = a == 0 ? d_grid[tile] : d_cleaned[a - 1];
            d_interference.subtract_most(antenna.terms[1], terms > 1 ? antenna.terms[2] : nullptr,
                                         d_mean[tile], antenna.received, cleaned);
            antenna.received = cleaned;
        }
        set_precisions(tile, d_prior_variance, d_precisions);
        const Lanes sums = terms == 0   ? solve_one_tap<false>(tile, antennas)
                           : reach == 0 ? solve_one_tap<true>(tile, antennas)
                                        : solve_band(tile, antennas, reach);
        total += lane_sum(sums * active_lanes(d_symbols, tile)); // a pilot's is negligible
    }
    d_posterior_variance = total / (float(d_symbols) * d_precoder.rows());
    d_despread = false;
}

void TileDetector::equalize() { cancel_and_solve(0, 0); }

float TileDetector::interference_ratio(int term) const
{
    float ratio = 0;
    for (int a = 0; a < d_antenna_count; ++a) {
        const Antenna& antenna = d_tiles[0].antennas[a];
        ratio = larger(antenna.interference[term - 1] /
                           antenna.noise[(std::min(d_symbols, lane_count) - 1) / 2],
                       ratio);
    }
    return ratio;
}

int TileDetector::needed_terms() const
{
    return interference_ratio(1) < least_linear_ratio      ? 0
           : interference_ratio(2) < least_quadratic_ratio ? 1
                                                           : 2;
}

// The estimates are unbiased before they are despread, so the prior need not be kept on both grids.
const ComplexTiles& TileDetector::estimates()
{
    for (int tile = 0; !d_despread && tile < int(d_tiles.size()); ++tile) {
        ComplexLanes* unbiased = d_precoder.scratch();
        vectorized([unbiased, count = rows(), factor = 1 / gain(), means = d_mean[tile],
                    priors = prior(tile)] {
            for (int m = 0; m < count; ++m)
                unbiased[m] = factor * means[m] + (1 - factor) * priors[m];
        });
        if (const TileLattice* lattice = d_tiles[tile].lattice)
            lattice->extract(unbiased, unbiased);
        d_precoder.despread(unbiased, d_symbols, tile, d_grid);
    }
    d_despread = true;
    return d_grid;
}

// Returns the mean slope, which is the share of the estimates' error that is left.
float TileDetector::denoise(Modulation modulation, const KnownCells* known)
{
    constexpr int run_len = 64; // rows that stay in the first-level cache
    const int grid_rows = d_precoder.rows(), tiles = int(d_tiles.size());
    const TabulatedDenoiser denoiser(modulation, variance());
    estimates();
    d_despread = false;
    float slopes = 0;
    for (int tile = 0; tile < tiles; ++tile) {
        for (int first = 0; first < grid_rows; first += run_len) {
            const int count = std::min(run_len, grid_rows - first);
            ComplexLanes* cells = d_grid[tile] + first;
            if (known) {
                vectorized([=, unknown = known->unknown[tile] + first] {
                    for (int i = 0; i < count; ++i)
                        cells[i] = unknown[i] * cells[i];
                });
            }
            slopes += denoiser.apply({cells->re.data(), std::size_t(2 * lane_count) * count},
                                     cells->re.data());
            if (known) {
                vectorized([=, values = known->values[tile] + first] {
                    for (int i = 0; i < count; ++i)
                        cells[i] += values[i];
                });
            }
        }
    }
    const int cells = d_symbols * grid_rows;
    const int zeros = tiles * lane_count * grid_rows - cells + (known ? known->count : 0);
    return larger(slopes / 2 - zeros * denoiser.slope_at_zero(), 0) / cells;
}

// The new prior is the denoised means, less their own echo of the estimates. The posterior keeps
// what the received cells added to the old prior.
void TileDetector::replace_prior(int tile, const ComplexLanes* denoised, float share,
                                 float next_variance)
{
    set_precisions(tile, d_prior_variance, d_precisions);
    set_precisions(tile, next_variance, d_next_precisions);
    vectorized([denoised, count = rows(), old = prior(tile), priors = d_prior[tile],
                means = d_mean[tile], variances = d_variance[tile], before = d_precisions.data(),
                after = d_next_precisions.data(), period = int(d_precisions.size()),
                boost = 1 / (1 - share), echo = share / (1 - share), unbias = 1 / gain()] {
        for (int m = 0, phase = 0; m < count; ++m, phase = phase + 1 < period ? phase + 1 : 0) {
            const ComplexLanes step = means[m] - old[m];
            const ComplexLanes next = boost * denoised[m] - echo * (old[m] + unbias * step);
            const Lanes heard = positive_part(1 - before[phase] * variances[m]);
            const Lanes inverse = 1 / (heard + after[phase] * variances[m]);
            means[m] = next + inverse * (step + heard * (old[m] - next));
            variances[m] = inverse * variances[m];
            priors[m] = copied(next);
        }
    });
}

bool TileDetector::feed_back(Modulation modulation, const KnownCells* known)
{
    const float share = denoise(modulation, known);
    const float extrinsic_variance = variance() * share / (1 - share);
    if (!(share < 1 && extrinsic_variance < d_prior_variance))
        return false;
    const float next_variance = larger(extrinsic_variance, least_tile_variance);
    for (int tile = 0; tile < int(d_tiles.size()); ++tile) {
        // The last tile may overwrite the grid, which keeps a frame of one tile in the cache.
        ComplexLanes* denoised = tile + 1 == int(d_tiles.size()) ? d_grid[0] : d_cleaned[0];
        d_precoder.spread(d_grid, d_symbols, tile, denoised);
        if (const TileLattice* lattice = d_tiles[tile].lattice)
            lattice->place(denoised, 0, active_lanes(d_symbols, tile), denoised);
        replace_prior(tile, denoised, share, next_variance);
    }
    d_has_prior = true;
    d_prior_variance = next_variance;
    return true;
}

void TileDetector::refine(Modulation modulation, float wanted_variance, const KnownCells* known)
{
    const int terms = needed_terms();
    const float ratio = interference_ratio(1);
    const int reach = (ratio > least_ratios_for_reach[0]) + (ratio > least_ratios_for_reach[1]);
    while (!d_stalled && variance() > wanted_variance) {
        const float before = variance();
        const bool only_cancels = d_passes == 0 && ratio > least_ratio_to_cancel_first;
        const bool fed_back =
            !only_cancels && modulation != Modulation::bpsk && feed_back(modulation, known);
        if (fed_back || (d_passes == 0 && terms > 0))
            cancel_and_solve(terms, reach);
        ++d_passes;
        d_stalled =
            d_passes >= most_tile_passes || !(only_cancels || variance() < stalled_share * before);
    }
}

} // namespace gr::otfs_window::kernel
