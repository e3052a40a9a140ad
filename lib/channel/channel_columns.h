// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/channel_operator.h>
#include <gnuradio/otfs_window/kernel/transforms.h>
#include <gnuradio/otfs_window/kernel/window.h>

namespace gr::otfs_window::kernel
{

/*! The columns of a windowed channel's NM × NM matrix: what arrives when one cell is sent. */
class ChannelColumns
{
public:
    /*! `delay_time` is the unitary inverse DFT of each row of the TF grid. */
    enum class Domain { delay_doppler, time_frequency, delay_time };

    ChannelColumns(const ChannelState& channel, const Window& tx, const Window& rx, Domain domain);
    ChannelColumns(const ChannelColumns&) = delete;
    ChannelColumns& operator=(const ChannelColumns&) = delete;

    int size() const { return d_sent.size(); }
    /*! Fills `columns` with whole columns, one after another, from column `first` on. */
    void compute(int first, Samples columns);

private:
    void to_tf(ConstSamples cells, Samples tf);
    void from_tf(ConstSamples tf, Samples cells);

    const ChannelState d_channel;
    const Window d_tx_window, d_rx_window;
    const Domain d_domain;
    ChannelOperator d_operator;
    SymplecticFft d_symplectic;
    BatchFft d_to_frequency, d_to_time;
    Buffer<gr_complex> d_sent, d_tf, d_received;
};

} // namespace gr::otfs_window::kernel

template <>
struct gr::otfs_window::EnumNames<gr::otfs_window::kernel::ChannelColumns::Domain> {
    static constexpr auto what = "domain";
    static constexpr std::array names{"delay-doppler", "time-frequency", "delay-time"};
};
