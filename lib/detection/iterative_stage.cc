// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/channel_operator.h>
#include <gnuradio/otfs_window/kernel/transforms.h>

#include "channel/wrapped_samples.h"
#include "detection/linear_stage.h"
#include "support/conjugate_gradients.h"
#include "support/simd.h"
#include "support/vector_math.h"
#include "waveform/erasure.h"

#include <algorithm>
#include <cmath>
#include <deque>

namespace gr::otfs_window::kernel
{
namespace
{

/*! Solves each of the channel's parts alone, so that it stays in the cache and ends when it can. */
class IterativeStage : public LinearStage
{
public:
    IterativeStage(const FrameFormat& frame, float tolerance)
        : d_frame(frame), d_tolerance(tolerance),
          // The error falls about linearly in decibels.
          d_max_iterations(int(-20 * std::log10(tolerance))), d_symplectic(frame),
          d_to_time(frame.doppler_bins(), frame.delay_bins(), BatchFft::each_row,
                    BatchFft::inverse),
          d_to_frequency(frame.doppler_bins(), frame.delay_bins(), BatchFft::each_row,
                         BatchFft::forward)
    {
        d_antennas.emplace_back(frame);
        for (auto* cells : {&d_prior_tf, &d_solution, &d_residual, &d_step})
            cells->resize(frame.cell_count());
        for (auto* cells : {&d_direction, &d_image, &d_work, &d_scratch, &d_share})
            cells->resize(d_antennas[0].channel.part_len());
        for (auto* powers : {&d_early_power, &d_late_power, &d_preconditioner})
            powers->resize(frame.cell_count());
        for (int cell = 0; frame.zero_padded() && cell < frame.cell_count(); ++cell) {
            const int columns = frame.delay_bins();
            d_noise_weights.push_back(
                1 / (columns * folded_noise_factor(frame, cell / columns, cell % columns)));
        }
    }

    void prepare(const Reception& reception) override
    {
        d_noise_variance = reception.noise_variance;
        d_tx_window = &reception.tx_window;
        d_rx_window = &reception.rx_window;
        d_antenna_count = reception.antennas.size();
        while (d_antennas.size() < d_antenna_count)
            d_antennas.emplace_back(d_frame);
        for (Buffer<float>* power : {&d_early_power, &d_late_power})
            std::fill(power->begin(), power->end(), 0);
        for (std::size_t i = 0; i < d_antenna_count; ++i) {
            Antenna& antenna = d_antennas[i];
            const ChannelState& channel = *reception.antennas[i].channel;
            antenna.weight = reception.weights[i];
            d_rx_window->undo(reception.antennas[i].tf, antenna.received);
            antenna.channel.set_channel(channel);
            add_gain_powers(channel, antenna.weight);
        }
    }

    float estimate(const GridPrior& prior, Samples grid) override
    {
        const float lambda = d_noise_variance / prior.variance;
        const float loss = precondition(lambda), gain = gain_from_loss(loss);
        d_symplectic.isfft(prior.mean, d_prior_tf);
        // The last solution is the better start, unless the prior has become better than it was:
        // conjugate gradients are slow to move in the channel's nulls.
        constexpr float restart_improvement = 10; // 10 dB; a round figure, not swept
        const bool restart =
            prior.first_pass || (prior.variance < d_last_variance &&
                                 prior.variance < d_last_prior_variance / restart_improvement);
        d_last_prior_variance = prior.variance;
        d_last_variance = prior.variance * loss / gain;
        for (d_first = 0; d_first < d_solution.size(); d_first += d_work.size()) {
            if (restart)
                start_from_prior();
            add_prior_term(lambda);
            solve(lambda, d_tolerance * prior.variance * loss * gain * d_work.size());
            add_prior_term(-lambda);

            // The next step's first guess is already paid for.
            combine(1, part(d_solution), 1, d_work, d_work);
            combine(1 / gain, d_work, -1 / gain, part(d_prior_tf), part(d_step));
        }
        d_symplectic.sfft(d_step, grid);
        combine(1, prior.mean, 1, grid, grid);
        return d_last_variance;
    }

private:
    struct Antenna {
        explicit Antenna(const FrameFormat& frame) : channel(frame), received(frame.cell_count()) {}
        ChannelOperator channel;
        Buffer<gr_complex> received;
        float weight = 1;
    };

    // An underspread channel's singular values are distributed as |H(t, f)| is. φ_1 is ∓1 at a
    // symbol's two Gauss points.
    void add_gain_powers(const ChannelState& channel, float weight)
    {
        const bool varies = d_frame.channel_terms() > 1;
        for (const float side : {-1.f, 1.f}) {
            combine(1, channel.term(0), varies ? side : 0, channel.term(varies), d_step);
            d_tx_window->apply(d_step, d_step);
            erase_unseen(*d_rx_window, d_step);
            add_power(d_step, side < 0 ? d_early_power : d_late_power, weight);
        }
    }

    template <class T>
    Span<T> part(Buffer<T>& cells) const
    {
        return {&cells[d_first], d_work.size()};
    }

    /*! \return 1 − α. */
    float precondition(float lambda)
    {
        return vectorized([lambda, early = d_early_power.data(), late = d_late_power.data(),
                           out = d_preconditioner.data(), count = d_preconditioner.size()] {
            float loss = 0;
#pragma omp simd reduction(+ : loss)
            for (std::size_t i = 0; i < count; ++i) {
                out[i] = 2 / (early[i] + late[i] + 2 * lambda);
                loss += lambda / (early[i] + lambda) + lambda / (late[i] + lambda);
            }
            return loss / (2 * count);
        });
    }

    void forward(Antenna& antenna, ConstSamples tf, Samples received)
    {
        if (d_tx_window->is_rectangular())
            return antenna.channel.apply_to_part(d_first, tf, received);
        multiply(d_tx_window->values().subspan(d_first), tf, d_scratch);
        antenna.channel.apply_to_part(d_first, d_scratch, received);
    }

    /*! tf = AᴴC⁻¹ · received, for noise of covariance N0 · C. Overwrites `received`. */
    void backward(Antenna& antenna, Samples received, Samples tf)
    {
        erase_unseen(*d_rx_window, received, d_first);
        if (!d_noise_weights.empty()) { // only with zero padding, whose part is the whole grid
            d_to_time.execute(received.data(), d_scratch.data());
            weigh(d_scratch, d_noise_weights, d_scratch);
            d_to_frequency.execute(d_scratch.data(), received.data());
            erase_unseen(*d_rx_window, received);
        }
        antenna.channel.apply_adjoint_to_part(d_first, received, tf);
        if (!d_tx_window->is_rectangular())
            multiply_conjugate(d_tx_window->values().subspan(d_first), tf, tf);
    }

    /*! tf = Σ weight · backward() over the antennas, of what fill(antenna) leaves in d_work. */
    template <class Fill>
    void gather(Samples tf, Fill fill)
    {
        for (std::size_t i = 0; i < d_antenna_count; ++i) {
            fill(d_antennas[i]);
            backward(d_antennas[i], d_work, i == 0 ? tf : Samples(d_share));
            if (i > 0)
                combine(i == 1 ? d_antennas[0].weight : 1, tf, d_antennas[i].weight, d_share, tf);
        }
    }

    void start_from_prior()
    {
        std::copy_n(&d_prior_tf[d_first], d_work.size(), &d_solution[d_first]);
        gather(part(d_residual), [this](Antenna& antenna) {
            forward(antenna, part(d_solution), d_work);
            combine(1, part(antenna.received), -1, d_work, d_work);
        });
    }

    /*! Between passes d_residual leaves out the term λ·(prior − solution), so it can be reused. */
    void add_prior_term(float lambda)
    {
        combine(1, part(d_prior_tf), -1, part(d_solution), d_image);
        combine(1, part(d_residual), lambda, d_image, part(d_residual));
    }

    /*! Leaves the preconditioned residual in d_work. */
    void solve(float lambda, float tolerated_error_energy)
    {
        const ConjugateGradients search{part(d_solution), part(d_residual), d_work, d_direction,
                                        d_image};
        const auto precondition = [&] {
            weigh(search.residual, part(d_preconditioner), d_work);
            return energy(d_work) > tolerated_error_energy;
        };
        const auto apply = [&] {
            gather(d_image, [this](Antenna& antenna) { forward(antenna, d_direction, d_work); });
            combine(1, d_image, lambda, d_direction, d_image);
        };
        if (!search.solve(d_max_iterations, precondition, apply, [](float) {}))
            std::fill(d_work.begin(), d_work.end(), 0);
    }

    const FrameFormat d_frame;
    const float d_tolerance;
    const int d_max_iterations;
    SymplecticFft d_symplectic;
    std::deque<Antenna> d_antennas;
    std::size_t d_antenna_count = 1;
    BatchFft d_to_time, d_to_frequency;
    Buffer<gr_complex> d_prior_tf, d_solution, d_residual, d_step;
    std::size_t d_first = 0; // cell of the part being solved, which the next five hold
    Buffer<gr_complex> d_direction, d_image, d_work, d_scratch, d_share;
    Buffer<float> d_early_power, d_late_power, d_preconditioner, d_noise_weights;
    const Window* d_tx_window = nullptr;
    const Window* d_rx_window = nullptr;
    float d_noise_variance = 1, d_last_variance = 1, d_last_prior_variance = 1;
};

} // namespace

std::unique_ptr<LinearStage> make_iterative_stage(const FrameFormat& frame, float tolerance)
{
    return std::make_unique<IterativeStage>(frame, tolerance);
}

} // namespace gr::otfs_window::kernel
