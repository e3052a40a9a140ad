// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/lattice_estimator.h"

#include "support/require.h"
#include "support/vector_math.h"
#include "waveform/erasure.h"
#include "waveform/lattice_cells.h"

#include <cmath>
#include <numeric>

namespace gr::otfs_window::kernel
{
namespace
{

// Rounds of learning, tried on `mobile` in EVA at 1,853 Hz and 18 dB. From the pilots, 1, 3 and 6
// leave errors of −15.3, −17.9 and −18.8 dB. From the data, each of two gains half a decibel.
constexpr int pilot_learning_rounds = 8, data_learning_rounds = 2;

/*! Of the received power: where the search for the noise starts, and single precision's limit. */
constexpr float first_lattice_noise = 0.05f, least_lattice_noise = 1e-5f;
/*! The pilots' noise holds the interference, whose power the fit knows to about this share. */
constexpr float least_share_of_pilot_noise = 0.15f;
/*! ChannelFit gives no later term. */
constexpr int fitted_term_count = 3;

ScatteringPrior prior_over_range(const FrameFormat& frame, const DelaySpace& space)
{
    // Half a step more on either side lets in the delays of the space that surround the ends.
    const double longest = frame.max_delay_bins() * frame.samples_per_delay_bin();
    const double margin = space.delay_step / 2, bin = frame.samples_per_delay_bin();
    const double doppler = (frame.max_doppler_bins() + 0.5) / frame.doppler_bins();
    return ScatteringPrior::flat(space, {-margin, longest + margin, -bin, longest + bin},
                                 {-doppler, doppler, -1.3 * doppler, 1.3 * doppler}, 1);
}

/*! The v for which the mean of 1 / (1 / v + snr) over the cells is `posterior`; at most 1. */
float prior_variance_for(float posterior, Span<const float> snrs)
{
    // The mean is concave in v, so Newton's steps rise to the root without passing it.
    constexpr int newton_steps = 6;
    float variance = posterior;
    for (int step = 0; step < newton_steps && variance < 1; ++step) {
        float mean = 0, slope = 1e-12f;
        for (const float snr : snrs) {
            const float kept = 1 / (1 + variance * snr);
            mean += variance * kept / snrs.size();
            slope += kept * kept / snrs.size();
        }
        variance += (posterior - mean) / slope;
    }
    return std::clamp(variance, 0.f, 1.f);
}

} // namespace

LatticeEstimator::LatticeEstimator(const FrameFormat& frame)
    : d_frame(frame), d_space(frame), d_flat_prior(prior_over_range(frame, d_space)),
      d_fit(frame, d_space), d_operator(frame), d_tx_window(frame), d_rx_window(frame),
      d_pilots(frame.cell_count()), d_received(d_pilots), d_sent(d_pilots), d_residual(d_pilots),
      d_uncertainties(d_pilots.size()),
      d_received_tiles(frame.delay_bins(), tiles_for(frame.doppler_bins())),
      d_sent_tiles(d_received_tiles), d_term(frame.delay_bins()),
      d_weights(frame.delay_bins(), tiles_for(frame.doppler_bins()))
{
    append_tiles(d_spans, frame.doppler_bins());
    const std::vector<gr_complex> values = frame.pilot_values();
    const LatticeCells cells(frame);
    scatter_cells(values, cells.pilots, d_pilots);
}

void LatticeEstimator::set_windows(const Window& tx, const Window& rx)
{
    tx.require_fits(d_frame);
    rx.require_fits(d_frame);
    d_tx_window = tx;
    d_rx_window = rx;
}

void LatticeEstimator::to_tiles(ConstSamples tf, float factor, ComplexTiles& tiles) const
{
    const int columns = d_frame.delay_bins();
    for (int n = 0; n < d_frame.doppler_bins(); ++n) {
        for (int rank = 0; rank < columns; ++rank)
            tiles[n / lane_count][rank].set(
                n % lane_count, factor * tf[n * columns + subcarrier_of_rank(rank, columns)]);
    }
}

// Fits d_received_tiles to d_sent_tiles. Returns the d_noise that the misfit suggests.
float LatticeEstimator::fit_cells()
{
    const int columns = d_frame.delay_bins();
    float count = 0, weight_sum = 1e-20f;
    for (int n = 0; n < d_frame.doppler_bins(); ++n) {
        for (int rank = 0; rank < columns; ++rank) {
            const int cell = n * columns + subcarrier_of_rank(rank, columns);
            const bool seen = d_rx_window.values()[cell] != gr_complex(0);
            const float weight = seen ? 1 / (d_noise + d_uncertainties[cell]) : 0;
            d_weights[n / lane_count][rank][n % lane_count] = weight;
            count += weight > 0;
            weight_sum += weight;
        }
    }
    d_fit.fit({&d_received_tiles, {&d_sent_tiles}, &d_weights});
    const float freedom = std::max({count - d_fit.degrees_of_freedom(), count / 4, 1.f});
    return d_noise + (d_fit.misfit() / freedom - 1) * count / weight_sum;
}

void LatticeEstimator::begin(ConstSamples tf, ScatteringPrior prior)
{
    d_rx_window.undo(tf, d_received);
    const float power = energy(d_received) / d_received.size();
    // Silence, and values that are not finite, are fitted as zeros.
    d_amplitude = std::isnormal(power) ? std::sqrt(power) : 0;
    if (d_amplitude == 0)
        std::fill(d_received.begin(), d_received.end(), 0);
    to_tiles(d_received, d_amplitude > 0 ? 1 / d_amplitude : 0, d_received_tiles);
    d_tx_window.apply(d_pilots, d_sent);
    to_tiles(d_sent, 1, d_sent_tiles);
    for (std::size_t cell = 0; cell < d_pilots.size(); ++cell)
        d_uncertainties[cell] = d_pilots[cell] == gr_complex(0) ? INFINITY : 0;
    d_fit.restart(d_spans, 1, std::move(prior));
    d_begun = true;
}

float LatticeEstimator::interference_power() const
{
    return d_fit.term_power(1) + d_fit.term_power(2);
}

// While this runs, d_noise includes the interference between carriers.
void LatticeEstimator::learn_from_pilots(int rounds, std::optional<float> noise_variance,
                                         float interference_left)
{
    const float known = noise_variance.value_or(0) / (d_amplitude * d_amplitude + 1e-37f);
    d_noise = std::clamp(known, first_lattice_noise, 1.f);
    float interference = 0;
    for (int round = 0; round <= rounds; ++round) {
        if (round > 0)
            d_fit.learn();
        const float measured = fit_cells();
        interference = interference_left * interference_power();
        d_noise =
            std::clamp(noise_variance ? known + interference : measured, least_lattice_noise, 1.f);
    }
    d_noise = std::max(noise_variance ? known : d_noise - interference,
                       noise_variance ? 0 : least_share_of_pilot_noise * d_noise);
}

void LatticeEstimator::fit_pilots(ConstSamples tf, std::optional<float> noise_variance,
                                  float interference_left)
{
    begin(tf, d_flat_prior);
    learn_from_pilots(pilot_learning_rounds, noise_variance, interference_left);
}

void LatticeEstimator::sound(ConstSamples tf, ScatteringPrior prior, int rounds)
{
    begin(tf, std::move(prior));
    learn_from_pilots(rounds, {}, 1);
}

// A posterior mean has followed its own cell's noise, and the error of the estimate that it was
// detected with, so a fit to it would confirm that estimate. At EP's fixed point it is the LMMSE
// update of a prior mean that knows neither, and undoing that update gives a pilot with plain
// noise.
void LatticeEstimator::remove_own_noise(std::size_t first_cell, std::size_t count, float variance,
                                        const ChannelState& channel)
{
    const float noise = channel.noise_variance + channel.error_variance + 1e-37f;
    const ConstSamples response = channel.term(0), window = d_tx_window.values();
    const Span<float> snrs = Span<float>(d_uncertainties).subspan(first_cell, count);
    float left = 0, left_by_snr = 1e-12f;
    for (std::size_t i = 0, cell = first_cell; i < count; ++i, ++cell) {
        snrs[i] = std::norm(response[cell] * window[cell]) / noise;
        left += std::norm(d_residual[cell]) / noise;
        left_by_snr += std::norm(d_residual[cell]) / noise * snrs[i];
    }
    // The update also shrinks the residual below the noise. Other detectors' means have not
    // followed the noise so far, so no more is undone than the residual shows.
    const float undone =
        std::clamp((count - left) / left_by_snr, 0.f, prior_variance_for(variance, snrs));
    for (std::size_t cell = first_cell; cell < first_cell + count; ++cell) {
        d_uncertainties[cell] = std::max(undone, variance) * std::norm(window[cell]) *
                                (std::norm(response[cell]) + channel.error_variance);
        if (d_pilots[cell] == gr_complex(0))
            d_sent[cell] -= undone * std::norm(window[cell]) / noise * std::conj(response[cell]) *
                            d_residual[cell];
    }
}

// A symbol in a cell of its own is decided to suit that cell's noise, so a fit to the decisions
// would overstate the channel. This sets up a step of Fisher's scoring on the cells' true
// likelihood: the gradient is EM's, and its mean square shows how much of the information the
// decisions have lost.
void LatticeEstimator::score_cells(Span<const float> variances, float uncancelled,
                                   bool measure_noise, const ChannelState& channel)
{
    const ConstSamples response = channel.term(0), window = d_tx_window.values();
    const float power = d_amplitude * d_amplitude;
    float misfit = 0, sent_energy = 1e-20f, gradient_energy = 0;
    for (std::size_t cell = 0; cell < d_sent.size(); ++cell) {
        const float variance = variances[cell] * std::norm(window[cell]);
        misfit += std::norm(d_residual[cell]) + variance * std::norm(response[cell]);
        if (d_pilots[cell] != gr_complex(0))
            continue;
        d_residual[cell] = std::conj(d_sent[cell]) * d_residual[cell] - variance * response[cell];
        d_sent[cell] = std::sqrt(std::norm(d_sent[cell]) + variance + 1e-12f);
        sent_energy += std::norm(d_sent[cell]);
        gradient_energy += std::norm(d_residual[cell]);
    }
    if (measure_noise)
        d_noise = std::max(misfit / (power * d_sent.size()) - uncancelled, d_noise / 2);
    constexpr float least_kept_share = 0.05f; // a bound on the step
    const float noise = (d_noise + uncancelled + least_lattice_noise) * power;
    const float kept = std::clamp(gradient_energy / (sent_energy * noise), least_kept_share, 1.f);
    for (std::size_t cell = 0; cell < d_sent.size(); ++cell) {
        d_uncertainties[cell] = noise * (1 / kept - 1);
        if (d_pilots[cell] == gr_complex(0))
            d_received[cell] =
                d_sent[cell] * response[cell] + d_residual[cell] / (kept * d_sent[cell].real());
    }
}

void LatticeEstimator::refine(ConstSamples tf, const Beliefs& beliefs,
                              std::optional<float> noise_variance, ChannelState& channel)
{
    if (!d_begun)
        fit_pilots(tf, noise_variance);
    write(channel);
    d_rx_window.undo(tf, d_received);
    d_tx_window.apply(beliefs.means, d_sent);
    d_operator.set_channel(channel);
    d_operator.apply(d_sent, d_residual);
    combine(1, d_received, -1, d_residual, d_residual);
    erase_unseen(d_rx_window, d_residual);
    if (d_amplitude == 0 || !std::isfinite(energy(d_residual)))
        return;
    // As it would have been received with no interference between carriers.
    std::copy(d_residual.begin(), d_residual.end(), d_received.begin());
    add_product(channel.term(0), d_sent, d_received);

    const float power = d_amplitude * d_amplitude;
    const float mean_variance =
        std::accumulate(beliefs.variances.begin(), beliefs.variances.end(), 0.f) /
        beliefs.variances.size();
    const float uncancelled = mean_variance * interference_power();
    if (beliefs.spread) {
        const std::size_t part_len = d_sent.size() / beliefs.variances.size();
        for (std::size_t part = 0; part < beliefs.variances.size(); ++part)
            remove_own_noise(part * part_len, part_len, beliefs.variances[part], channel);
    } else {
        score_cells(beliefs.variances, uncancelled, !noise_variance, channel);
    }
    for (std::size_t cell = 0; cell < d_sent.size(); ++cell)
        d_uncertainties[cell] =
            uncancelled + (d_pilots[cell] == gr_complex(0) ? d_uncertainties[cell] / power : 0);
    to_tiles(d_received, 1 / d_amplitude, d_received_tiles);
    to_tiles(d_sent, 1, d_sent_tiles);

    d_noise = std::max(noise_variance ? *noise_variance / power : d_noise, least_lattice_noise);
    for (int round = 0; round <= data_learning_rounds; ++round) {
        if (round > 0)
            d_fit.learn();
        const float measured = fit_cells();
        if (!noise_variance)
            d_noise = std::max({measured, d_noise / 2, least_lattice_noise});
    }
    if (noise_variance)
        d_noise = *noise_variance / power;
    write(channel);
}

void LatticeEstimator::write(ChannelState& channel)
{
    const int columns = d_frame.delay_bins();
    channel.clear();
    float error = d_fit.mean_error_variance();
    for (int term = 0; term < fitted_term_count; ++term) {
        if (term >= channel.frame().channel_terms()) {
            error += d_fit.term_power(term);
            continue;
        }
        const Samples values = channel.term(term);
        for (int n = 0; n < d_frame.doppler_bins(); ++n) {
            if (n % lane_count == 0)
                d_fit.synthesize(n / lane_count, 0, term, d_term[0]);
            for (int rank = 0; rank < columns; ++rank)
                values[n * columns + subcarrier_of_rank(rank, columns)] =
                    d_amplitude * d_term[0][rank].at(n % lane_count);
        }
    }
    channel.noise_variance = d_noise * d_amplitude * d_amplitude;
    channel.error_variance = error * d_amplitude * d_amplitude;
}

} // namespace gr::otfs_window::kernel
