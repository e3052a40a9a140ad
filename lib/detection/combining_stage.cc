// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/channel_operator.h>
#include <gnuradio/otfs_window/kernel/transforms.h>

#include "detection/linear_stage.h"
#include "support/simd.h"
#include "support/vector_math.h"
#include "waveform/erasure.h"

#include <algorithm>
#include <deque>

namespace gr::otfs_window::kernel
{
namespace
{

/*! Maximal-ratio combining in each TF cell, with the interference between carriers as noise. */
class CombiningStage : public LinearStage
{
public:
    explicit CombiningStage(const FrameFormat& frame)
        : d_frame(frame), d_symplectic(frame), d_sent(frame.cell_count()), d_work(d_sent.size()),
          d_matched(d_sent.size()), d_gains(d_sent.size())
    {
    }

    void prepare(const Reception& reception) override
    {
        d_tx_window = &reception.tx_window;
        d_count = reception.antennas.size();
        while (d_antennas.size() < d_count)
            d_antennas.emplace_back(d_frame);
        for (std::size_t i = 0; i < d_count; ++i) {
            Antenna& antenna = d_antennas[i];
            const ChannelState& channel = *reception.antennas[i].channel;
            antenna.noise_variance = reception.noise_variance / reception.weights[i];
            antenna.channel.set_channel(channel);
            reception.rx_window.undo(reception.antennas[i].tf, antenna.received);
            d_tx_window->apply(channel.term(0), antenna.response);
            erase_unseen(reception.rx_window, antenna.response);
            std::fill(antenna.interference.begin(), antenna.interference.end(), 0);
            for (int p = 1; p < d_frame.channel_terms(); ++p) {
                d_tx_window->apply(channel.term(p), d_work);
                add_power(d_work, antenna.interference);
            }
        }
    }

    float estimate(const GridPrior& prior, Samples grid) override
    {
        d_symplectic.isfft(prior.mean, d_sent);
        if (!prior.first_pass)
            d_tx_window->apply(d_sent, d_sent);
        std::fill(d_matched.begin(), d_matched.end(), 0);
        std::fill(d_gains.begin(), d_gains.end(), 1);
        for (std::size_t i = 0; i < d_count; ++i) {
            Antenna& antenna = d_antennas[i];
            if (prior.first_pass)
                multiply(antenna.response, d_sent, d_work);
            else
                antenna.channel.apply(d_sent, d_work);
            add(antenna, antenna.noise_variance / prior.variance);
        }
        double loss_sum = 0;
        for (float& gain : d_gains)
            loss_sum += gain = 1 / gain;
        weigh(d_matched, d_gains, d_matched);
        const float loss = float(loss_sum / d_gains.size()), gain = gain_from_loss(loss);
        d_symplectic.sfft(d_matched, grid);
        combine(1, prior.mean, 1 / gain, grid, grid);
        return prior.variance * loss / gain;
    }

private:
    struct Antenna {
        explicit Antenna(const FrameFormat& frame)
            : channel(frame), received(frame.cell_count()), response(received.size()),
              interference(received.size())
        {
        }
        ChannelOperator channel;
        Buffer<gr_complex> received, response;
        Buffer<float> interference;
        float noise_variance = 1;
    };

    /*! d_work holds what the antenna was expected to receive. */
    void add(const Antenna& antenna, float lambda)
    {
        vectorized([lambda, e = floats(d_work.data()), y = floats(antenna.received.data()),
                    h = floats(antenna.response.data()), interference = antenna.interference.data(),
                    matched = floats(d_matched.data()), gains = d_gains.data(),
                    count = d_gains.size()] {
#pragma omp simd
            for (std::size_t i = 0; i < count; ++i) {
                const float hr = h[2 * i], hi = h[2 * i + 1],
                            weight = 1 / (lambda + interference[i]);
                const float re = y[2 * i] - e[2 * i], im = y[2 * i + 1] - e[2 * i + 1];
                matched[2 * i] += (hr * re + hi * im) * weight;
                matched[2 * i + 1] += (hr * im - hi * re) * weight;
                gains[i] += (hr * hr + hi * hi) * weight;
            }
        });
    }

    const FrameFormat d_frame;
    SymplecticFft d_symplectic;
    std::deque<Antenna> d_antennas;
    std::size_t d_count = 0;
    Buffer<gr_complex> d_sent, d_work, d_matched;
    Buffer<float> d_gains;
    const Window* d_tx_window = nullptr;
};

} // namespace

std::unique_ptr<LinearStage> make_combining_stage(const FrameFormat& frame)
{
    return std::make_unique<CombiningStage>(frame);
}

} // namespace gr::otfs_window::kernel
