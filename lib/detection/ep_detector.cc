// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/channel_operator.h>
#include <gnuradio/otfs_window/kernel/constellation.h>
#include <gnuradio/otfs_window/kernel/ep_detector.h>

#include "detection/iteration_options.h"
#include "detection/linear_stage.h"
#include "detection/outlier_columns.h"
#include "support/require.h"
#include "support/simd.h"
#include "support/vector_math.h"

#include <algorithm>
#include <cmath>

namespace gr::otfs_window::kernel
{
namespace
{

// These limits were set by simulation, and the stored error curves hold them in place.
constexpr int default_ep_passes = 8, default_ep_passes_with_outliers = 24;
constexpr float default_ep_damping = 0.7f;
/*! The solver's error over the noise, in power: it costs at most 0.04 dB. */
constexpr float ep_solver_tolerance = 0.01f;
/*! A pass that moves the variance by less than this (0.04 dB) has gained nothing. */
constexpr float settled_change = 0.01f;
/*! Decisions are firm below this variance, and this share of the estimate's. */
constexpr float firm_variance = 3e-4f, firm_share = 0.05f;
/*! A denoiser that keeps this much of the variance has nothing to tell the LMMSE step. */
constexpr float uninformative_share = 0.99f;
/*! The prior's variance stays above this share of the estimate's, to keep α clear of rounding. */
constexpr float least_prior_share = 1e-3f;
/*! A decoder that has failed is not as sure as its saturated beliefs say. */
constexpr float least_decoder_variance = 1e-3f;

/*! max |a − b|² */
float largest_distance(ConstSamples a, ConstSamples b)
{
    return vectorized([x = floats(a.data()), y = floats(b.data()), count = a.size()] {
        float largest = 0;
#pragma omp simd reduction(max : largest)
        for (std::size_t i = 0; i < count; ++i) {
            const float re = x[2 * i] - y[2 * i], im = x[2 * i + 1] - y[2 * i + 1];
            largest = larger(re * re + im * im, largest);
        }
        return largest;
    });
}

} // namespace

EpDetector::EpDetector(const FrameFormat& frame, Modulation modulation,
                       const DetectorOptions& options)
    : EpDetector(frame, modulation, options, ep_solver_tolerance)
{
}

EpDetector::EpDetector(const FrameFormat& frame, Modulation modulation,
                       const DetectorOptions& options, float solver_tolerance)
    : Detector(frame, modulation),
      d_max_passes(IterationOptions(options, default_ep_passes, default_ep_damping).most_passes),
      d_max_passes_with_outliers(
          IterationOptions(options, default_ep_passes_with_outliers, default_ep_damping)
              .most_passes),
      d_damping(IterationOptions(options, default_ep_passes, default_ep_damping).damping),
      d_outlier_columns(std::make_unique<OutlierColumns>(frame)), d_prior(frame.cell_count()),
      d_estimate(frame.cell_count()), d_prior_data(frame.data_cell_count()),
      d_errors(d_prior_data.size())
{
    require_equalizable(frame);
    if (options.one_tap || frame.pulse() == Pulse::ideal) {
        d_one_tap = true;
        d_general = make_one_tap_stage(frame);
        return;
    }
    d_general = make_iterative_stage(frame, solver_tolerance);
    if (suits_banded_stage(frame))
        d_direct = make_banded_stage(frame);
}

EpDetector::~EpDetector() = default;

void EpDetector::wrap_linear_stages(
    const std::function<std::unique_ptr<LinearStage>(std::unique_ptr<LinearStage>)>& wrap)
{
    d_general = wrap(std::move(d_general));
    if (d_direct)
        d_direct = wrap(std::move(d_direct));
}

LinearStage& EpDetector::linear_stage(std::size_t antennas)
{
    if (antennas > 1 && d_one_tap && !d_combining)
        d_combining = make_combining_stage(d_frame);
    if (antennas > 1)
        return d_one_tap ? *d_combining : *d_general;
    return d_direct && suits_banded_stage(d_tx_window, d_rx_window) ? *d_direct : *d_general;
}

GridPrior EpDetector::first_prior()
{
    const Samples means = Samples(d_prior_data).first(unknown_count());
    if (prior_bits().empty()) {
        if (d_max_passes_with_outliers > 1)
            std::fill(means.begin(), means.end(), 0);
        return {known_grid(), 1, true, known_count() == 0};
    }
    const float variance = expect_symbols(modulation(), prior_bits(), means);
    std::copy(means.begin(), means.end(), unknown().begin());
    assemble_grid(d_prior);
    return {d_prior, larger(variance, least_decoder_variance), true, false};
}

void EpDetector::prepare(LinearStage& linear, Span<const AntennaFrame> antennas)
{
    // Conjugate gradients leave errors in the channel's nulls, which less noise would lock in.
    constexpr float least_noise_share = 3e-4f;
    const bool limited =
        d_max_passes > 1 && &linear != d_direct.get() && d_frame.channel_terms() > 1;
    std::array<float, 4> noises{}, weights{};
    float reference = 0, best_snr = -1; // the best antenna's noise keeps the weights in range
    for (std::size_t i = 0; i < antennas.size(); ++i) {
        const ChannelState& channel = *antennas[i].channel;
        const float gain_power =
            limited || antennas.size() > 1 ? energy(channel.term(0)) / d_frame.cell_count() : 0;
        noises[i] = larger(total_noise(channel), limited ? least_noise_share * gain_power : 0);
        if (i == 0 || gain_power / noises[i] > best_snr) {
            best_snr = gain_power / noises[i];
            reference = noises[i];
        }
    }
    for (std::size_t i = 0; i < antennas.size(); ++i)
        weights[i] = antennas.size() == 1 ? 1 : reference / noises[i];
    linear.prepare({antennas[0].tf, *antennas[0].channel, d_tx_window, d_rx_window, reference,
                    antennas, weights});
}

void EpDetector::run(ConstSamples tf, const ChannelState& channel, Span<float> soft_bits)
{
    const AntennaFrame antenna{tf, &channel};
    EpDetector::run_antennas({&antenna, 1}, soft_bits);
}

void EpDetector::run_antennas(Span<const AntennaFrame> antennas, Span<float> soft_bits)
{
    LinearStage& linear = linear_stage(antennas.size());
    prepare(linear, antennas);

    GridPrior prior = first_prior();
    float last_prior_variance = prior.variance;
    for (d_passes_used = 1;; ++d_passes_used) {
        const float last_variance = d_symbol_variance;
        d_symbol_variance = linear.estimate(prior, d_estimate);
        d_layout.extract(d_estimate, d_symbols);

        // At high SNR the output hardly moves until the prior is as good as the noise.
        const bool settled =
            !prior.first_pass && prior.variance > last_prior_variance / 2 &&
            std::abs(last_variance - d_symbol_variance) < settled_change * d_symbol_variance;
        last_prior_variance = prior.variance;
        const bool finished = d_passes_used >= d_max_passes || settled;
        const bool seeking = d_outlier_columns->worth_seeking(modulation(), d_symbol_variance);
        if (d_passes_used == d_max_passes_with_outliers || (finished && !seeking))
            break;
        const float posterior_variance = denoise(seeking);
        if ((finished && !d_outlier_columns->any()) ||
            !update_prior(posterior_variance, prior.variance))
            break;
        prior = {d_prior, prior.variance, false, false};
    }
    demap_symbols(modulation(), symbols().subspan(known_count()), d_symbol_variance, soft_bits);
}

float EpDetector::denoise(bool seek_outliers)
{
    const ConstSamples estimate = symbols().subspan(known_count());
    const float posterior_variance =
        denoise_symbols(modulation(), estimate, d_symbol_variance, prior_bits(), unknown());
    d_outlier_columns->clear();
    if (seek_outliers) {
        // Data cells only: what a channel estimate leaves of the strong pilot is no erasure.
        std::fill_n(d_errors.begin(), known_count(), 0);
        combine(1, estimate, -1, unknown(), Samples(d_errors).subspan(known_count()));
        d_layout.place_data(d_errors, d_prior);
        d_outlier_columns->find(d_prior, d_symbol_variance);
    }
    return posterior_variance;
}

bool EpDetector::update_prior(float posterior_variance, float& prior_variance)
{
    const ConstSamples estimate = symbols().subspan(known_count());
    const Samples next = unknown();
    float variance = d_symbol_variance;

    // Near certainty, what errors remain come from the tails, and those are not Gaussian: a null
    // of the channel, or the pilot's echo, puts its error into a few delay bins.
    const bool decided = posterior_variance < smaller(firm_variance, firm_share * variance);
    // Gaussian errors exceed this many variances once in 3 million symbols.
    constexpr float largest_gaussian_ratio = 15;
    if (decided)
        variance = larger(variance, largest_distance(estimate, next) / largest_gaussian_ratio);
    const bool outliers = variance > d_symbol_variance;
    if (outliers)
        posterior_variance = denoise_symbols(modulation(), estimate, variance, prior_bits(), next);

    // Below this, under one frame in 10,000 of the paper's size holds a wrong decision.
    constexpr float certain_variance = 1e-7f;
    const bool second_look = (outliers && d_passes_used <= 2) || d_outlier_columns->any();
    const float share = posterior_variance / variance;
    if (!((posterior_variance > certain_variance || second_look) && share < uninformative_share))
        return false;

    const float damping = decided ? 1 : d_damping;
    const Samples damped = Samples(d_prior_data).first(next.size());
    combine(1 / (1 - share), next, -share / (1 - share), estimate, next);
    combine(damping, next, 1 - damping, damped, damped);
    std::copy(damped.begin(), damped.end(), next.begin());
    assemble_grid(d_prior);
    d_outlier_columns->soften(modulation(), d_estimate, known_grid(), d_prior);

    // The floor allows for wrong decisions among the outliers.
    const float extrinsic_variance = posterior_variance / (1 - share);
    prior_variance =
        larger(damping * extrinsic_variance + (1 - damping) * prior_variance,
               (outliers || d_outlier_columns->any() ? 1 : least_prior_share) * variance);
    return true;
}

} // namespace gr::otfs_window::kernel
