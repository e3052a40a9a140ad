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
    const AntennaFrame antenna{tf, &channel};
    detect_antennas({&antenna, 1}, prior_bits, soft_bits);
}

void Detector::require_antennas(int count) const
{
    require_range("antennas", count, 1, 4);
    require(count == 1 || combines_antennas(),
            "this detector takes one antenna: only 'mmse' and 'ep' combine several");
}

void Detector::detect_antennas(Span<const AntennaFrame> antennas, Span<const float> prior_bits,
                               Span<float> soft_bits)
{
    require_antennas(int(antennas.size()));
    if (!prior_bits.empty())
        require_size("the prior bits", prior_bits.size(), soft_bit_count());
    d_prior_bits = prior_bits;
    for (const AntennaFrame& antenna : antennas) {
        require_size("the TF grid", antenna.tf.size(), d_frame.cell_count());
        require(antenna.channel->frame() == d_frame,
                "the channel state was made for another frame format");
    }
    require_size("the soft bits", soft_bits.size(), soft_bit_count());
    if (antennas.size() == 1)
        return run(antennas[0].tf, *antennas[0].channel, soft_bits);
    run_antennas(antennas, soft_bits);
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
