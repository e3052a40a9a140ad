// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/link_simulator.h>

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
    /*! May change `tf`. \return the channel that the detector used. */
    virtual const ChannelState& receive(Samples tf, const ChannelState& truth,
                                        Span<float> soft_bits) = 0;
    /*! Multiplies a TF grid by both of the last frame's windows. */
    virtual void apply_windows(Samples tf) const = 0;
};

std::unique_ptr<SimulatedModem> make_otfs_modem(const SimulationSpec& spec);
std::unique_ptr<SimulatedModem> make_ofdm_modem(const SimulationSpec& spec);

} // namespace gr::otfs_window::kernel
