// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/channel_operator.h>
#include <gnuradio/otfs_window/kernel/random.h>
#include <gnuradio/otfs_window/kernel/transforms.h>

namespace gr::otfs_window::kernel
{

/*!
 * Passes each frame through the ChannelState that it is given, and adds that state's noise.
 *
 * A state says only what the demodulator sees. With rectangular pulses the output is therefore a
 * frame of samples that demodulates to just that, and its prefixes hold no echoes.
 */
class DrivenChannel
{
public:
    explicit DrivenChannel(const FrameFormat& frame, uint64_t seed = 0);

    /*! Starts the noise again. */
    void restart() { d_noise.seek(0); }
    /*! channel_input_len() values each. May work in place. */
    void apply(const ChannelState& channel, ConstSamples in, Samples out);

private:
    FrameFormat d_frame;
    ChannelOperator d_operator;
    Multicarrier d_multicarrier;
    Random d_noise;
    Buffer<gr_complex> d_sent, d_received;
};

} // namespace gr::otfs_window::kernel
