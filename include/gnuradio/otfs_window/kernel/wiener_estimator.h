// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/channel_state.h>
#include <gnuradio/otfs_window/kernel/ofdm_format.h>

#include <memory>

namespace gr::otfs_window::kernel
{

/*!
 * The exact two-dimensional Wiener (LMMSE) interpolator over all of an OFDM frame's pilots. It
 * knows what SubspaceEstimator knows: that paths lie within ±(k_max + ½) and 0 … l_max bins. It
 * gives every term of the ChannelState, so the interference between carriers can be cancelled.
 *
 * The received power and the pilots' disturbance are measured in each frame.
 */
class WienerEstimator
{
public:
    /*! \throws std::invalid_argument if the frame has no pilot. */
    explicit WienerEstimator(const OfdmFormat& format);
    ~WienerEstimator();

    /*! N0, if known. Unset, as at first, it is estimated in each frame. */
    void set_noise_variance(std::optional<float> noise_variance);

    /*! \param interference_left the share of the interference between carriers still in `tf` */
    void estimate(ConstSamples tf, ChannelState& channel, float interference_left = 1);

private:
    struct Parts;
    std::unique_ptr<Parts> d_parts;
};

} // namespace gr::otfs_window::kernel
