// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/checked_block.h>
#include <gnuradio/otfs_window/kernel/link_config.h>
#include <gnuradio/sync_block.h>

namespace gr::otfs_window
{

struct TransmitterOptions {
    int gap_samples = 0;     //!< zeros added to the end of each burst, inside its tags
    bool continuous = false; //!< zeros while idle, and no tx_sob, tx_eob or tx_time
    std::string length_tag = "packet_len"; //!< empty for none
    std::optional<double> start_time_s;    //!< the first burst's tx_time
    int64_t queue_bytes = 16 << 20;        //!< each waiting packet counts its length plus 64
    int lead_in_samples = 0; //!< zeros before each burst, inside its tags, while a radio wakes
    //! Between a timed burst and one that follows it, outside the tags. UHD's RFNoC radios drop a
    //! burst that comes within two ticks of the last.
    double timed_idle_s = 20e-6;
};

struct TransmitterCounters {
    uint64_t packets = 0; //!< whose last sample has left the block
    uint64_t payload_bytes = 0;
    uint64_t samples = 0;
    uint64_t queued = 0;    //!< waiting now
    uint64_t dropped = 0;   //!< the queue was full
    uint64_t malformed = 0; //!< not a PDU of 1 to 65,535 bytes, or with unusable metadata
};

/*!
 * Packets in, bursts out: kernel::PacketTransmitter behind a bounded queue.
 *
 * - Message input "pdus": PDUs of 1 to 65,535 bytes. Metadata: `more` (bool) goes in the header;
 *   `tx_time` (seconds, or UHD's tuple) times the burst. PMT_EOF acts as finish().
 * - Output 0, complex: the bursts, tagged tx_sob, tx_eob and with their length. Once one burst is
 *   timed, all are: one with no time of its own follows the one before, after timed_idle_s.
 * - Output 1, if the link has two transmit antennas: the second one's samples, tagged alike.
 * - Message output "sent", optional: a dictionary of `sequence`, `payload_bytes`, `sample_start`
 *   and `sample_count` as each burst ends.
 *
 * The stream ends when the queue is empty and either finish() was called or the feeder is done.
 */
class transmitter : virtual public gr::sync_block, virtual public checked_block
{
public:
    using sptr = std::shared_ptr<transmitter>;
    static sptr make(const LinkConfig& link, const TransmitterOptions& options = {});

    /*!
     * Queues a packet from any thread, waiting for room if need be.
     * \return false, with nothing queued or counted, if there was no room in time.
     */
    virtual bool send(Span<const uint8_t> payload, bool more, double timeout_s) = 0;
    /*! No more packets will come in this run. */
    virtual void finish() = 0;

    /*! From the next burst. */
    virtual void set_link(const LinkConfig& link) = 0;
    virtual void set_gap_samples(int gap_samples) = 0;

    virtual TransmitterCounters counters() const = 0;
};

} // namespace gr::otfs_window
