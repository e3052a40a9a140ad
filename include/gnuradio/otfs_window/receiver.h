// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/otfs_window/checked_block.h>
#include <gnuradio/otfs_window/kernel/packet_receiver.h>

namespace gr::otfs_window
{

/*!
 * Samples in, packets out: kernel::PacketReceiver.
 *
 * - An input for each of the link's antennas, complex: samples at any scale. An rx_time tag on
 *   input 0 sets the clock; one that jumps marks a gap.
 * - Message output "pdus": each packet that passed its CRC, in order. Metadata: `sequence`, `more`,
 *   `modulation`, `code_rate`, `sample_start`, `sample_count`, `snr_db`, `evm`,
 *   `carrier_offset_hz`, `delay_spread_s`, `doppler_spread_hz` and `rx_time`, as UHD's tuple.
 * - Message outputs "symbols" and "channel", optional: complex PDUs with the equalised data symbols
 *   and the streamed ChannelState of each packet's first frame.
 * - Message output "reports", optional: a PDU for every burst found, failed or not. Its metadata
 *   are a BurstReport and `rx_time`, and its bytes are any hard bits.
 *
 * The optional outputs drop messages while a subscriber is 32 behind, or 4,096 for reports.
 */
class receiver : virtual public gr::block, virtual public checked_block
{
public:
    using sptr = std::shared_ptr<receiver>;
    /*! \param threads, live as kernel::PacketReceiver's */
    static sptr make(const LinkConfig& link, int threads = 0, bool live = false);

    virtual int threads() const = 0;
    virtual ReceiverCounters counters() const = 0;
    virtual uint64_t dropped_monitor_messages() const = 0;
    /*! The least time in the stream between PDUs on "symbols" and "channel"; at first 0. */
    virtual void set_monitor_period_s(double period_s) = 0;
    /*! Whether reports bring BurstReport::hard_bits, from the next start. */
    virtual void set_hard_bits(bool hard_bits) = 0;
};

} // namespace gr::otfs_window
