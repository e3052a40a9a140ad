// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/driven_channel.h>
#include <gnuradio/otfs_window/kernel/frame_channel.h>

#include "channel/multipath.h"
#include "support/require.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{

DrivenChannel::DrivenChannel(const FrameFormat& frame, uint64_t seed)
    : d_frame(frame), d_operator(frame), d_multicarrier(frame),
      d_noise(random_for(RandomPart::noise, seed, 0)), d_sent(frame.cell_count()),
      d_received(frame.cell_count())
{
}

void DrivenChannel::apply(const ChannelState& channel, ConstSamples in, Samples out)
{
    require_size("the channel's input", in.size(), channel_input_len(d_frame));
    require_size("the channel's output", out.size(), in.size());
    d_operator.set_channel(channel);
    if (d_frame.pulse() == Pulse::ideal) {
        d_operator.apply(in, d_received);
        std::copy(d_received.begin(), d_received.end(), out.begin());
    } else {
        d_multicarrier.demodulate(in, d_sent);
        d_operator.apply(d_sent, d_received);
        d_multicarrier.modulate(d_received, out);
    }
    // One bad value in a stream must not end it, so a variance that makes no sense adds no noise.
    const bool usable = channel.noise_variance > 0 && channel.noise_variance < 1e30f;
    d_noise.add_gaussian(out, usable ? channel.noise_variance : 0);
}

} // namespace gr::otfs_window::kernel
