// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/constellation.h>
#include <gnuradio/otfs_window/kernel/detector.h>

#include "support/fast_math.h"
#include "support/require.h"
#include "support/vector_math.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{

Detector::Detector(const FrameFormat& frame, Modulation modulation)
    : d_frame(frame), d_layout(frame), d_tx_window(frame), d_rx_window(frame),
      d_symbols(frame.data_cell_count()), d_modulation(modulation), d_data(frame.data_cell_count()),
      d_known_grid(frame.cell_count())
{
    assemble_grid(d_known_grid);
}

void Detector::set_windows(const Window& tx, const Window& rx)
{
    tx.require_fits(d_frame);
    rx.require_fits(d_frame);
    require_windows(tx, rx);
    d_tx_window = tx;
    d_rx_window = rx;
}

void Detector::set_known_data(ConstSamples symbols)
{
    require_range("the number of known symbols", symbols.size(), 0, d_data.size());
    if (symbols.empty() && d_known_count == 0)
        return;
    d_known_count = symbols.size();
    std::fill(std::copy(symbols.begin(), symbols.end(), d_data.begin()), d_data.end(), 0);
    assemble_grid(d_known_grid);
}

void Detector::detect(ConstSamples tf, const ChannelState& channel, Span<float> soft_bits)
{
    detect(tf, channel, {}, soft_bits);
}

void Detector::detect(ConstSamples tf, const ChannelState& channel, Span<const float> prior_bits,
                      Span<float> soft_bits)
{
    if (!prior_bits.empty())
        require_size("the prior bits", prior_bits.size(), soft_bit_count());
    d_prior_bits = prior_bits;
    require_size("the TF grid", tf.size(), d_frame.cell_count());
    require_size("the soft bits", soft_bits.size(), soft_bit_count());
    require(channel.frame() == d_frame, "the channel state was made for another frame format");
    run(tf, channel, soft_bits);
}

float Detector::expect_grid(Span<const float> soft_bits, Samples grid)
{
    const float variance = expect_symbols(d_modulation, soft_bits, unknown());
    assemble_grid(grid);
    return variance * unknown_count() / d_frame.cell_count();
}

float Detector::total_noise(const ChannelState& channel)
{
    constexpr float rounding_power = 1e-6f, smallest_power = 1e-18f;
    const float gain_power = energy(channel.term(0)) / channel.frame().cell_count();
    return larger(channel.noise_variance + channel.error_variance,
                  larger(rounding_power * gain_power, smallest_power));
}

} // namespace gr::otfs_window::kernel
