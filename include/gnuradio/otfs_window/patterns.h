// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/monitors.h>

/*! \file Error rates with no wire between the ends: each frame's bits follow from its number. */
namespace gr::otfs_window
{

/*! Output 0, byte: endless frames of known pseudo-random bits, one to a byte, from frame 0 on. */
class pattern_source : virtual public gr::block, virtual public checked_block
{
public:
    using sptr = std::shared_ptr<pattern_source>;
    static sptr make(const FrameFormat& frame, Modulation modulation = Modulation::qpsk);
    /*! For frames that carry any other number of bits, such as one codeword's message. */
    static sptr make(int frame_bits);
};

struct PatternCounts : ErrorCounts {
    uint64_t missed_frames = 0; //!< lost with their bursts, and in none of the other counts
};

/*!
 * Counts the errors in pattern_source's frames. A frame's `frame_number` tag says which it is; a
 * frame without one follows the last.
 *
 * - Input 0, byte: the bits received. Only the lowest bit of each byte counts.
 * - Outputs 0 and 1, float, optional: the bit and frame error rates, as error_counter gives them.
 */
class pattern_checker : virtual public gr::block, virtual public checked_block
{
public:
    using sptr = std::shared_ptr<pattern_checker>;
    static sptr make(const FrameFormat& frame, Modulation modulation = Modulation::qpsk,
                     int history_frames = 0);
    static sptr make(int frame_bits, int history_frames = 0);
    /*! Totals since start(), unlock() or reset(), whatever the history. */
    virtual PatternCounts counters() = 0;
    virtual void reset() = 0;
};

} // namespace gr::otfs_window
