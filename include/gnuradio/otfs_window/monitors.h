// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/checked_block.h>
#include <gnuradio/otfs_window/windowing.h>

namespace gr::otfs_window
{

struct ErrorCounts {
    uint64_t frames = 0, frame_errors = 0, bits = 0, bit_errors = 0;
};

/*!
 * Compares two streams of bits, a frame at a time. Only the lowest bit of each byte counts.
 *
 * - Inputs 0 and 1, byte: the bits sent and the bits received.
 * - Outputs 0 and 1, float, optional: the bit and frame error rates, once a frame, over the last
 *   `history_frames` frames, or over all of them if that is 0.
 */
class error_counter : virtual public gr::block, virtual public checked_block
{
public:
    using sptr = std::shared_ptr<error_counter>;
    static constexpr int largest_history_frames = 1000000;
    static sptr make(const FrameFormat& frame, Modulation modulation = Modulation::qpsk,
                     int history_frames = 0);
    /*! For frames of any other kind, such as codewords. */
    static sptr make(int frame_bits, int history_frames = 0);
    /*! Totals since start(), unlock() or reset(), whatever the history. */
    virtual ErrorCounts counters() = 0;
    virtual void reset() = 0;
};

/*!
 * The effective delay-Doppler channel |h_w[k, l]|², in dB, where h_w = SFFT(U·H_0·V) / √(NM): a
 * unit path on a bin reads 0 dB. It has N rows, from Doppler bin −⌊N/2⌋ up, and `delay_bins`
 * columns, from delay 0; unset, l_max + 1. Values stop at `floor_db`.
 *
 * - Input 0, complex: the channel.
 * - Output 0, float, optional: the map, row after row.
 * - Message output "map": the same as a PDU, which qtgui.heat_map draws.
 */
class delay_doppler_view : virtual public window_follower
{
public:
    using sptr = std::shared_ptr<delay_doppler_view>;
    static sptr make(const FrameFormat& frame, std::optional<int> delay_bins = {},
                     float floor_db = -60);
};

} // namespace gr::otfs_window
