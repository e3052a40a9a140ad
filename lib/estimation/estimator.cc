// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/channel_operator.h>
#include <gnuradio/otfs_window/kernel/estimator.h>

#include "support/require.h"

namespace gr::otfs_window::kernel
{

Estimator::Estimator(const FrameFormat& frame) : d_frame(frame)
{
    require(frame.pilot() != Pilot::none,
            "channel estimation needs a frame whose pilot is 'impulse', 'spread' or 'lattice', "
            "not 'none'");
    require_equalizable(frame);
}

void Estimator::set_noise_variance(std::optional<float> noise_variance)
{
    if (noise_variance)
        require_range("noise_variance", *noise_variance, 0, 1e30);
    d_noise_variance = noise_variance;
}

void Estimator::require_matching(ConstSamples tf, const ChannelState& channel) const
{
    require_size("the TF grid", tf.size(), d_frame.cell_count());
    require(channel.frame() == d_frame, "the channel state was made for another frame format");
}

} // namespace gr::otfs_window::kernel
