// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/channel_model.h>

#include <memory>

namespace gr::otfs_window::kernel
{

/*! What a channel takes for each frame: samples, or with ideal pulses the TF grid. */
inline int channel_input_len(const FrameFormat& frame)
{
    return frame.pulse() == Pulse::ideal ? frame.cell_count() : frame.frame_len();
}

/*!
 * A channel that acts on one frame at a time and knows its own ChannelState. With rectangular
 * pulses it acts on samples, as ChannelEmulator does, except that a frame does not hear the
 * precursors of the next. With ideal pulses it multiplies the TF grid by H[n, m].
 *
 * A stretched path's delay starts again in each frame, as under a receiver's timing loop.
 *
 * Only construction and set_model() allocate.
 */
class FrameChannel
{
public:
    /*!
     * Starts as after draw(seed, 0), with no noise.
     * \throws std::invalid_argument for a delay beyond the prefix, and for a fractional one on a
     * frame with rectangular pulses and no fractional_delay. A replay's weak taps may lie beyond
     * the prefix. A satellite or a common Doppler, which would move the frames, is refused.
     */
    FrameChannel(const FrameFormat& frame, const ChannelModel& model, uint64_t seed = 0);
    FrameChannel(FrameChannel&&) noexcept;
    FrameChannel& operator=(FrameChannel&&) noexcept;
    ~FrameChannel();

    /*! From the current frame, with no jump in phase. A refused one leaves the old in place. */
    void set_model(const ChannelModel& model);
    /*! N0, in each sample and each cell. */
    void set_noise_variance(float noise_variance);

    /*!
     * Starts an independent realisation of paths and noise, at time 0 and after silence. It is
     * also independent of the caller's own Random(seed, stream).
     */
    void draw(uint64_t seed, uint64_t stream);
    /*! On to the next frame in time. For random paths, that is draw(seed, stream + 1). */
    void advance();

    const FrameFormat& frame() const;
    /*! frame_len(), or cell_count() with ideal pulses. */
    int input_len() const;
    /*! Passes the current frame. May work in place; a second call meets the same noise. */
    void apply(ConstSamples in, Samples out);
    /*! The current frame's true channel and N0, before or after apply(). */
    void describe(ChannelState& state);
    /*! The steady rays, given or drawn, with time 0 at the current frame's start. */
    Span<const Path> paths() const;
    /*! What is added to each of the model's delays. */
    double bulk_delay_samples() const;

private:
    struct Parts;
    std::unique_ptr<Parts> d_parts;
};

} // namespace gr::otfs_window::kernel
