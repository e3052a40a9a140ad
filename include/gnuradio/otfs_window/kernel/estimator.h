// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/channel_state.h>
#include <gnuradio/otfs_window/kernel/window.h>

#include <optional>

namespace gr::otfs_window::kernel
{

/*! Estimates each frame's channel from its embedded pilot. Frames do not affect one another. */
class Estimator
{
public:
    virtual ~Estimator() = default;

    const FrameFormat& frame() const { return d_frame; }
    /*! Both windows are rectangular until set. */
    virtual void set_windows(const Window& tx, const Window& rx) = 0;
    /*! N0, if known. Unset, as at first, it is estimated in each frame. */
    void set_noise_variance(std::optional<float> noise_variance);

    /*! \param tf the received TF grid, after the RX window */
    virtual void estimate(ConstSamples tf, ChannelState& channel) = 0;

protected:
    /*! \throws std::invalid_argument if the frame has no pilot. */
    explicit Estimator(const FrameFormat& frame);
    void require_matching(ConstSamples tf, const ChannelState& channel) const;

    const FrameFormat d_frame;
    std::optional<float> d_noise_variance;
};

} // namespace gr::otfs_window::kernel
