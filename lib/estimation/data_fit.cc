// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/data_fit.h"

#include "channel/wrapped_samples.h"
#include "support/conjugate_gradients.h"
#include "support/fast_math.h"
#include "waveform/erasure.h"

namespace gr::otfs_window::kernel
{

DataFit::DataFit(const FrameFormat& frame, const SubspaceDesign& design, SubspaceBasis& basis,
                 const Window& tx, const Window& rx)
    : d_design(design), d_basis(basis), d_tx_window(tx), d_rx_window(rx), d_symplectic(frame),
      d_operator(frame), d_gradient(frame),
      d_filter(design.time_to_terms.columns, design.delays.count), d_sent(frame.cell_count()),
      d_misfit(d_sent.size()), d_prediction(d_sent.size()), d_cell_powers(d_sent.size()),
      d_residual(basis.new_coefficients()), d_step(d_residual), d_direction(d_residual),
      d_image(d_residual), d_time_modes(d_residual), d_data_cells(frame.data_cell_count())
{
    for (std::size_t i = 0; i < d_sent.size(); ++i) {
        const bool seen = rx.values()[i] != gr_complex(0);
        d_cell_powers[i] = seen ? std::norm(tx.values()[i]) : 0;
        d_seen_cells += seen;
        const int n = i / frame.delay_bins(), t = i % frame.delay_bins();
        d_mean_noise_factor += (folded_noise_factor(frame, n, t) - 1) / d_sent.size();
    }
}

void DataFit::predict(const ComplexMatrix& z, ChannelState& channel, Samples tf)
{
    d_basis.synthesize(z, z.rows, channel);
    d_operator.set_channel(channel);
    d_operator.apply(d_sent, tf);
    erase_unseen(d_rx_window, tf);
}

// The adjoint of predict(), plus the gradient of channel_weight · ‖H‖² / 2.
void DataFit::back_project(ConstSamples tf, float channel_weight, ChannelState& channel,
                           ComplexMatrix& z)
{
    d_operator.correlate(d_sent, tf, d_gradient);
    for (int p = 0; p < channel.frame().channel_terms(); ++p) {
        if (!d_tx_window.is_rectangular() || d_rx_window.has_zeros())
            weigh(channel.term(p), d_cell_powers, channel.term(p));
        combine(1, d_gradient.term(p), channel_weight, channel.term(p), d_gradient.term(p));
    }
    d_basis.analyze(d_gradient, z);
}

void DataFit::precondition(float regularization)
{
    const Modes &time = d_design.data_time, &delay = d_design.data_delay;
    const auto time_modes = d_time_modes.shaped(time.count(), d_residual.columns);
    multiply(time.to_modes.view(), d_residual.view(), time_modes);
    const auto inverse_curvature = [&, power = d_sent_power + d_variance](int a, int b) {
        return 1 / (power * time.gain[a] * delay.gain[b] + regularization);
    };
    d_filter.apply(time, delay, delay.count(), time_modes, inverse_curvature, d_step);
}

std::pair<float, float> DataFit::degrees_of_freedom_and_error(float regularization) const
{
    const Modes &time = d_design.data_time, &delay = d_design.data_delay;
    float degrees_of_freedom = 0, error = 0;
    for (int a = 0; a < time.count(); ++a) {
        for (int b = 0; b < delay.count(); ++b) {
            const float gain = d_sent_power * time.gain[a] * delay.gain[b];
            const float inverse = 1 / (gain + regularization);
            degrees_of_freedom += gain * inverse;
            error += time.channel_share[a] * delay.channel_share[b] * inverse;
        }
    }
    return {degrees_of_freedom, error};
}

// Returns the noise variance nearest the fit's own that the misfit allows.
float DataFit::minimize(ConstSamples tf, SubspaceFit& fit, ChannelState& channel)
{
    constexpr int most_iterations = 32; // a bound on the time; the gain ends the search
    const float regularization = fit.bounded_noise() / fit.channel_power;
    const float degrees_of_freedom = degrees_of_freedom_and_error(regularization).first;
    // Noise alone leaves an error of N0 for each degree of freedom. Stopping when a step would gain
    // a twentieth of that adds about 0.2 dB to it. The preconditioner understates the gain in
    // directions that the data reach and the pilot does not, hence the data's share.
    constexpr float negligible_share = 0.05f;
    const float data_share = d_data_cells / larger(d_sent_power * d_sent.size(), d_data_cells);
    const float negligible_gain =
        negligible_share * data_share * degrees_of_freedom * fit.bounded_noise();

    predict(fit.z, channel, d_prediction);
    combine(1, tf, -1, d_prediction, d_misfit);
    back_project(d_misfit, -d_variance, channel, d_residual);
    combine(1, d_residual.values, -regularization, fit.z.values, d_residual.values);

    const auto is_worth_a_step = [&] {
        precondition(regularization);
        return real_dot(d_residual.values, d_step.values) > negligible_gain;
    };
    const auto apply = [&] {
        predict(d_direction, channel, d_prediction);
        back_project(d_prediction, d_variance, channel, d_image);
        combine(1, d_image.values, regularization, d_direction.values, d_image.values);
    };
    ConjugateGradients{fit.z.values, d_residual.values, d_step.values, d_direction.values,
                       d_image.values}
        .solve(most_iterations, is_worth_a_step, apply,
               [&](float length) { combine(1, d_misfit, -length, d_prediction, d_misfit); });

    // Uncertain symbols leave their own error in the misfit, and also absorb some of the noise.
    const float misfit = energy(d_misfit);
    const float symbol_error = d_variance * fit.channel_power * d_seen_cells;
    constexpr float least_spare_share = 0.25f; // keeps the divisor positive in a tiny frame
    const float count =
        larger(d_seen_cells - degrees_of_freedom, least_spare_share * d_seen_cells) *
        d_mean_noise_factor;
    return smaller(larger(fit.noise_variance, (misfit - symbol_error) / count),
                   (misfit + symbol_error) / count);
}

void DataFit::run(ConstSamples tf, ConstSamples grid, float variance, bool measure_noise,
                  SubspaceFit& fit, ChannelState& channel)
{
    d_symplectic.isfft(grid, d_sent);
    d_sent_power = energy(d_sent) / d_sent.size();
    d_variance = variance;
    d_tx_window.apply(d_sent, d_sent);

    // Leaked data can make the pilot's figure far too high, and the fit too cautious with it.
    constexpr int most_rounds = 6; // a bound on the time; each but the last halves the figure
    for (int round = 0; round < most_rounds; ++round) {
        const float assumed = fit.bounded_noise(), measured = minimize(tf, fit, channel);
        if (measure_noise)
            fit.noise_variance = measured;
        if (!(fit.bounded_noise() < assumed / 2))
            break;
    }

    const float disturbance =
        d_mean_noise_factor * fit.bounded_noise() + variance * fit.channel_power;
    const float error =
        disturbance * degrees_of_freedom_and_error(disturbance / fit.channel_power).second;
    fit.error_variance =
        smaller(fit.error_variance, error + d_design.model_error * fit.channel_power);
}

} // namespace gr::otfs_window::kernel
