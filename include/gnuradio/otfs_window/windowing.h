// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/otfs_window/checked_block.h>
#include <gnuradio/otfs_window/kernel/window.h>

/*!
 * \file
 * A window block tags its first frame, and each frame on which its window changes, with
 * `tx_window` or `rx_window`: a c32vector of the N·M values. Estimators and detectors follow these
 * tags, so a change reaches them on the same frame as the signal. Use one window block a side.
 */
namespace gr::otfs_window
{

enum class Side { tx, rx };
template <>
struct EnumNames<Side> {
    static constexpr auto what = "side";
    static constexpr std::array names{"tx", "rx"};
};

/*! Multiplies the TF grid (complex, in and out) by a window. An unset window is rectangular. */
class tf_window : virtual public gr::block, virtual public checked_block
{
public:
    using sptr = std::shared_ptr<tf_window>;
    static sptr make(const FrameFormat& frame, const std::optional<Window>& window = {},
                     Side side = Side::tx);
    /*! Takes effect from the next frame. */
    virtual void set_window(const std::optional<Window>& window) = 0;
};

/*!
 * Where the transmitter learns the channel. `perfect`: this frame's, from a stream. `delayed`: the
 * report on the frame `delay_frames` before, which it waits for, so that runs repeat exactly.
 * `latest`: the newest report that has arrived, without waiting.
 */
enum class CsiSource { perfect, delayed, latest };
template <>
struct EnumNames<CsiSource> {
    static constexpr auto what = "csi";
    static constexpr std::array names{"perfect", "delayed", "latest"};
};

/*!
 * Applies the TX window that minimises the MMSE detector's error, recomputed for each frame:
 * see kernel::OptimalWindow. With no usable CSI, as before the first report, it is rectangular.
 *
 * - Input 0, complex: the TF grid.
 * - Input 1, complex, with `perfect` only: the channel.
 * - Message input "csi", otherwise: reports from csi_feedback.
 * - Output 0, complex: the windowed TF grid.
 * - Output 1, float, optional: |U[n, m]|².
 */
class optimal_tx_window : virtual public gr::block, virtual public checked_block
{
public:
    using sptr = std::shared_ptr<optimal_tx_window>;
    static constexpr int largest_delay_frames = 256;
    static sptr make(const FrameFormat& frame, CsiSource csi = CsiSource::perfect,
                     int delay_frames = 1);
};

/*!
 * Sends each frame's channel back to optimal_tx_window, as a message since streams cannot loop.
 *
 * - Input 0, complex: the channel.
 * - Message output "csi": a PDU of its channel_len() values, with `frame_index` counted from 0.
 */
class csi_feedback : virtual public gr::block, virtual public checked_block
{
public:
    using sptr = std::shared_ptr<csi_feedback>;
    static sptr make(const FrameFormat& frame);
};

/*! A block that must know which windows a frame went through. */
class window_follower : virtual public gr::block, virtual public checked_block
{
public:
    /*! For a side whose tags do not reach this block: tags take precedence. Unset is rectangular.
     */
    virtual void set_windows(const std::optional<Window>& tx, const std::optional<Window>& rx) = 0;
};

} // namespace gr::otfs_window
