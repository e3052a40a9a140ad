// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/channel_operator.h>
#include <gnuradio/otfs_window/kernel/transforms.h>

#include "detection/linear_stage.h"
#include "support/require.h"
#include "support/simd.h"
#include "support/vector_math.h"
#include "waveform/erasure.h"
#include "waveform/subcarriers.h"

#include <algorithm>
#include <cmath>

namespace gr::otfs_window::kernel
{
namespace
{

class OneTapStage : public LinearStage
{
public:
    explicit OneTapStage(const FrameFormat& frame)
        : d_terms(frame.channel_terms()), d_fuses_sfft(!frame.has_lattice()), d_symplectic(frame),
          d_frequency_to_delay(symbols_in_cache(frame), frame.delay_bins(), BatchFft::each_row,
                               BatchFft::inverse),
          d_time_to_doppler(frame.doppler_bins(), frame.delay_bins(), BatchFft::each_column,
                            BatchFft::forward),
          d_operator(frame), d_pilot_tf(pilot_grid(frame)), d_unwindowed(frame.cell_count()),
          d_windowed_response(frame.cell_count()), d_prior_tf(frame.cell_count()),
          d_work(frame.cell_count()), d_batch(symbols_in_cache(frame) * frame.delay_bins()),
          d_interference(d_terms > 1 ? frame.cell_count() : d_batch.size())
    {
        require(frame.prefix() == Prefix::cp,
                "one_tap needs prefix 'cp': no other makes a delay a phase on each subcarrier");
        d_symplectic.isfft(d_pilot_tf, d_pilot_tf);
    }

    void prepare(const Reception& reception) override
    {
        d_noise_variance = reception.noise_variance;
        d_tx_window = &reception.tx_window;
        d_operator.set_channel(reception.channel);

        d_received = reception.tf;
        if (!reception.rx_window.is_rectangular()) {
            reception.rx_window.undo(reception.tf, d_unwindowed);
            d_received = d_unwindowed;
        }
        d_response = reception.channel.term(0);
        if (!d_tx_window->is_rectangular() || reception.rx_window.has_zeros()) {
            d_tx_window->apply(d_response, d_windowed_response);
            erase_unseen(reception.rx_window, d_windowed_response);
            d_response = d_windowed_response;
        }

        // Interference comes mostly from the nearest subcarriers, whose terms are like this one's.
        if (d_terms > 1)
            std::fill(d_interference.begin(), d_interference.end(), 0);
        for (int p = 1; p < d_terms; ++p)
            add_power(windowed(reception.channel.term(p), d_work), d_interference);
    }

    float estimate(const GridPrior& prior, Samples grid) override
    {
        if (!prior.only_pilot)
            d_symplectic.isfft(prior.mean, d_prior_tf);
        const ConstSamples prior_tf = prior.only_pilot ? d_pilot_tf : d_prior_tf;
        // The pilot's own interference stays near its guard, and is not worth the transforms. A
        // lattice's is much like that of data in its place, which counts as noise.
        if (!prior.first_pass)
            d_operator.apply(windowed(prior_tf, d_prior_tf), d_work);

        const float lambda = d_noise_variance / prior.variance;
        // The SFFT goes along with it, and leaves its scaling to the pass that follows.
        float loss = 0;
        for (std::size_t first = 0; first < grid.size(); first += d_batch.size()) {
            loss += prior.first_pass ? equalize_residual<true>(prior_tf, lambda, first)
                                     : equalize_residual<false>(d_work, lambda, first);
            if (d_fuses_sfft)
                d_frequency_to_delay.execute(d_batch.data(), &d_work[first]);
            else
                std::copy(d_batch.begin(), d_batch.end(), &d_work[first]);
        }
        loss /= grid.size();
        const float gain = gain_from_loss(loss);
        if (d_fuses_sfft)
            d_time_to_doppler.execute(d_work.data(), grid.data());
        else
            d_symplectic.sfft(d_work, grid);
        const float sfft_gain = d_fuses_sfft ? std::sqrt(float(grid.size())) : 1;
        combine(1, prior.mean, 1 / (gain * sfft_gain), grid, grid);
        return prior.variance * loss / gain;
    }

private:
    ConstSamples windowed(ConstSamples tf, Samples scratch) const
    {
        if (d_tx_window->is_rectangular())
            return tf;
        d_tx_window->apply(tf, scratch);
        return scratch;
    }

    /*! Writes δ to d_batch, from what was expected to be sent or received. \return Σ (1 − α). */
    template <bool sent>
    float equalize_residual(ConstSamples expected, float lambda, std::size_t first)
    {
        return vectorized([lambda, e = floats(&expected[first]), y = floats(&d_received[first]),
                           h = floats(&d_response[first]),
                           interference = &d_interference[d_terms > 1 ? first : 0],
                           work = floats(d_batch.data()), count = d_batch.size()] {
            float loss = 0;
#pragma omp simd reduction(+ : loss)
            for (std::size_t i = 0; i < count; ++i) {
                const float hr = h[2 * i], hi = h[2 * i + 1], noise = lambda + interference[i];
                const float inverse = 1 / (hr * hr + hi * hi + noise);
                const float er = e[2 * i], ei = e[2 * i + 1];
                const float re = y[2 * i] - (sent ? hr * er - hi * ei : er);
                const float im = y[2 * i + 1] - (sent ? hr * ei + hi * er : ei);
                work[2 * i] = (hr * re + hi * im) * inverse;
                work[2 * i + 1] = (hr * im - hi * re) * inverse;
                loss += noise * inverse;
            }
            return loss;
        });
    }

    const int d_terms;
    const bool d_fuses_sfft;
    SymplecticFft d_symplectic;
    BatchFft d_frequency_to_delay, d_time_to_doppler;
    ChannelOperator d_operator;
    Buffer<gr_complex> d_pilot_tf, d_unwindowed, d_windowed_response, d_prior_tf, d_work, d_batch;
    Buffer<float> d_interference; // with one term, a batch of zeros
    ConstSamples d_received, d_response;
    const Window* d_tx_window = nullptr;
    float d_noise_variance = 1;
};

} // namespace

std::unique_ptr<LinearStage> make_one_tap_stage(const FrameFormat& frame)
{
    return std::make_unique<OneTapStage>(frame);
}

} // namespace gr::otfs_window::kernel
