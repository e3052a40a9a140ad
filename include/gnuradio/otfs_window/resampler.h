// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/otfs_window/checked_block.h>

namespace gr::otfs_window
{

/*!
 * A change of sample rate that keeps a radio's tags true: kernel::Resampler.
 *
 * - Each tag moves to the first output at or after its sample. rx_time and tx_time are corrected
 *   for that move, and rx_rate for the ratio.
 * - A burst, marked by tx_sob and tx_eob or by a length tag, is resampled alone and comes out
 *   whole without waiting for the next. Its length tag gets the new length.
 * - The end of the stream comes out too, so no zeros are needed to push it through.
 */
class resampler : virtual public gr::block, virtual public checked_block
{
public:
    using sptr = std::shared_ptr<resampler>;
    /*!
     * \param length_tag the key of the bursts' length tag; empty for none.
     * \param clip keep I and Q within ±2047/2048, the range of a 12-bit converter. A peak between
     * two samples can pass full scale even if no sample does.
     */
    static sptr make(double input_rate_hz, double output_rate_hz,
                     const std::string& length_tag = "packet_len", bool clip = false);

    /*! From the next sample that is outside a burst. */
    virtual void set_rates(double input_rate_hz, double output_rate_hz) = 0;
};

} // namespace gr::otfs_window
