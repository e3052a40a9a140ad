// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/channel_state.h>

#include "support/require.h"

#include <algorithm>

namespace gr::otfs_window
{

ChannelState::ChannelState(const FrameFormat& frame)
    : d_frame(frame), d_terms(frame.channel_terms() * cells())
{
}

void ChannelState::clear()
{
    std::fill(d_terms.begin(), d_terms.end(), 0);
    noise_variance = error_variance = 0;
}

void ChannelState::write_stream(Samples values) const
{
    require_size("the channel stream's frame", values.size(), d_frame.channel_len());
    *std::copy(d_terms.begin(), d_terms.end(), values.begin()) = {noise_variance, error_variance};
}

void ChannelState::read_stream(ConstSamples values)
{
    require_size("the channel stream's frame", values.size(), d_frame.channel_len());
    std::copy_n(values.begin(), d_terms.size(), d_terms.begin());
    noise_variance = values[d_terms.size()].real();
    error_variance = values[d_terms.size()].imag();
}

} // namespace gr::otfs_window
