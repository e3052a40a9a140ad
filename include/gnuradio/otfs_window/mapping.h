// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/otfs_window/checked_block.h>
#include <gnuradio/otfs_window/kernel/frame_format.h>

namespace gr::otfs_window
{

/*!
 * How a block gives its bits. `hard`: bytes of 0 or 1. `soft`: floats ln(P(1) / P(0)).
 * `fec`: those floats divided by 4 and clipped to ±2, the range that gr-fec's decoders expect.
 */
enum class BitFormat { hard, soft, fec };
template <>
struct EnumNames<BitFormat> {
    static constexpr auto what = "bit_format";
    static constexpr std::array names{"hard", "soft", "fec"};
};

/*!
 * Places bits on the delay-Doppler grid as unit-energy symbols, with the frame's pilot and guard.
 *
 * - Input 0, byte: data_cell_count() × bits_per_symbol() bits a frame, in the lowest bit of each.
 * - Output 0, complex: the grid, cell (k, l) at index k·M + l.
 *
 * The scrambling sequence starts again in each frame.
 */
class frame_mapper : virtual public gr::block, virtual public checked_block
{
public:
    using sptr = std::shared_ptr<frame_mapper>;
    static sptr make(const FrameFormat& frame, Modulation modulation = Modulation::qpsk,
                     bool scramble = true);
};

/*!
 * Reads the bits from an equalised grid: the inverse of frame_mapper.
 *
 * - Input 0, complex: the grid.
 * - Input 1, float, optional: the error variance of each frame's cells, used in place of
 * `variance`.
 * - Output 0, byte or float: the bits.
 * - Output 1, complex, optional: the data cells, for a constellation plot.
 */
class frame_demapper : virtual public gr::block, virtual public checked_block
{
public:
    using sptr = std::shared_ptr<frame_demapper>;
    static sptr make(const FrameFormat& frame, Modulation modulation = Modulation::qpsk,
                     bool scramble = true, BitFormat bit_format = BitFormat::hard,
                     float variance = 0.1f);
    virtual void set_variance(float variance) = 0;
};

} // namespace gr::otfs_window
