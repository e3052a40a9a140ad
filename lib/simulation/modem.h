// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/link_simulator.h>

#include "receiver/frame_receiver.h"

namespace gr::otfs_window::kernel
{

/*! The part of a simulated link that depends on the waveform: symbols to the TF grid, and back. */
class SimulatedModem
{
public:
    virtual ~SimulatedModem() = default;

    virtual int symbol_count() const = 0;
    /*! The mean energy of a frame's TF grid. */
    virtual double frame_energy() const = 0;

    virtual void transmit(ConstSamples symbols, const ChannelState& truth, Samples tf) = 0;
    /*! Makes ready for a FrameReceiver's attempts. May change `tf`, which must outlive them. */
    virtual SoftDemodulator& receive(Samples tf, const ChannelState& truth) = 0;
    /*! Before receive(), the same for each antenna after the first. Only for OTFS. */
    virtual void add_antenna(int /*antenna*/, Samples /*tf*/, const ChannelState& /*truth*/) {}
    /*! The channel that the last attempt used. */
    virtual const ChannelState& used_channel() const = 0;
    /*! Multiplies a TF grid by both of the last frame's windows. */
    virtual void apply_windows(Samples tf) const = 0;
    /*! The last frame's windows, if the waveform has any. */
    virtual const Window* tx_window() const { return nullptr; }
    virtual const Window* rx_window() const { return nullptr; }
};

std::unique_ptr<SimulatedModem> make_otfs_modem(const SimulationSpec& spec);
std::unique_ptr<SimulatedModem> make_ofdm_modem(const SimulationSpec& spec);
std::unique_ptr<SimulatedModem> make_precoded_modem(const SimulationSpec& spec);

} // namespace gr::otfs_window::kernel
