// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/channel_operator.h>
#include <gnuradio/otfs_window/kernel/wiener_estimator.h>

namespace gr::otfs_window::kernel
{

/*!
 * The OFDM baseline's receiver. Each symbol's soft bits use that cell's own SNR.
 *
 * One iteration is the usual one-tap equaliser, with the data's interference between carriers
 * counted as noise. More are soft parallel interference cancellation: each subtracts what the soft
 * decisions predict, and gathers each symbol from its own subcarrier and two on either side.
 */
class OfdmDetector
{
public:
    static constexpr int default_iterations = 4;

    OfdmDetector(const OfdmFormat& format, Modulation modulation,
                 int iterations = default_iterations);

    int soft_bit_count() const
    {
        return d_format.data_cell_count() * bits_per_symbol(d_modulation);
    }

    /*! With a known channel. Soft bits are ln(P(1) / P(0)), in the order of the data symbols. */
    void detect(ConstSamples tf, const ChannelState& channel, Span<float> soft_bits);
    /*! Also estimates `channel`: anew for each iteration, as the pilots get cleaner. */
    void detect(ConstSamples tf, WienerEstimator& estimator, ChannelState& channel,
                Span<float> soft_bits);

private:
    static constexpr int reach = 2, width = 2 * reach + 1;
    /*! What one sent cell gives in the received cells around it. */
    struct Spread {
        std::array<gr_complex, width> gains;
        float far_power;
    };

    void begin(ConstSamples tf, const ChannelState& channel, Span<float> soft_bits);
    void measure_spreads(const ChannelState& channel);
    void measure_disturbance(float noise_variance);
    void iterate(ConstSamples tf, const ChannelState& channel, Span<float> soft_bits);
    void remove_interference(ConstSamples tf, const ChannelState& channel);

    OfdmFormat d_format;
    Modulation d_modulation;
    int d_iterations;
    ChannelOperator d_operator;
    std::vector<std::array<int, width>> d_neighbours;     // of each subcarrier; −1 for none
    std::vector<std::array<gr_complex, width>> d_leakage; // of each term into those neighbours
    std::vector<Spread> d_spreads;
    Buffer<gr_complex> d_means, d_residual;
    Buffer<float> d_variances, d_disturbance;
    float d_mean_variance = 0;
};

} // namespace gr::otfs_window::kernel
