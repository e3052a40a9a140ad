// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/channel_columns.h"

#include "support/require.h"
#include "support/vector_math.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{

ChannelColumns::ChannelColumns(const ChannelState& channel, const Window& tx, const Window& rx,
                               Domain domain)
    : d_channel(channel), d_tx_window(tx), d_rx_window(rx), d_domain(domain),
      d_operator(channel.frame()), d_symplectic(channel.frame()),
      d_to_frequency(channel.frame().doppler_bins(), channel.frame().delay_bins(),
                     BatchFft::each_row, BatchFft::forward),
      d_to_time(channel.frame().doppler_bins(), channel.frame().delay_bins(), BatchFft::each_row,
                BatchFft::inverse),
      d_sent(channel.frame().cell_count()), d_tf(d_sent), d_received(d_sent)
{
    tx.require_fits(channel.frame());
    rx.require_fits(channel.frame());
    d_operator.set_channel(d_channel);
}

void ChannelColumns::to_tf(ConstSamples cells, Samples tf)
{
    if (d_domain == Domain::delay_doppler)
        d_symplectic.isfft(cells, tf);
    else if (d_domain == Domain::delay_time)
        d_to_frequency.execute(cells.data(), tf.data());
    else
        std::copy(cells.begin(), cells.end(), tf.begin());
}

void ChannelColumns::from_tf(ConstSamples tf, Samples cells)
{
    if (d_domain == Domain::delay_doppler) {
        d_symplectic.sfft(tf, cells);
    } else if (d_domain == Domain::delay_time) {
        d_to_time.execute(tf.data(), cells.data());
        scale(cells, 1.f / d_channel.frame().delay_bins(), cells); // for both transforms
    } else {
        std::copy(tf.begin(), tf.end(), cells.begin());
    }
}

void ChannelColumns::compute(int first, Samples columns)
{
    const std::size_t cells = d_sent.size(), count = columns.size() / cells;
    require_size("the columns", columns.size(), count * cells);
    require_range("the first column", first, 0, double(cells) - count);
    for (std::size_t i = 0; i < count; ++i) {
        d_sent[first + i] = 1;
        to_tf(d_sent, d_tf);
        d_sent[first + i] = 0;
        d_tx_window.apply(d_tf, d_tf);
        d_operator.apply(d_tf, d_received);
        d_rx_window.apply(d_received, d_received);
        from_tf(d_received, columns.subspan(i * cells, cells));
    }
}

} // namespace gr::otfs_window::kernel
