// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/link_config.h>

#include <memory>

namespace gr::otfs_window::kernel
{

/*!
 * Turns packets into bursts. I and Q never exceed ±1.
 *
 * begin() sends one packet alone. To let packets share bursts in air format 2, enqueue() while
 * has_room(), then begin_next().
 */
class PacketTransmitter
{
public:
    explicit PacketTransmitter(const LinkConfig& link);
    ~PacketTransmitter();

    const LinkConfig& link() const;

    /*!
     * Starts a burst of link().burst_len() samples, in place of any unfinished one and any queue.
     * In air format 2 a long packet makes several, end to end. The sequence number is sent modulo
     * 2²⁰. \throws std::invalid_argument unless there are 1 to 65,535 bytes.
     */
    void begin(Span<const uint8_t> payload, uint32_t sequence = 0, bool more = false);

    /*! Only consecutive packets of one stream, 0 to 65,535, share a burst. Air format 1 has none.
     */
    void enqueue(Span<const uint8_t> payload, uint32_t sequence, bool more = false, int stream = 0);
    /*! Packets that have not been wholly taken into bursts. */
    std::size_t queued() const;
    /*! Whether one more packet could join the next burst. */
    bool has_room() const;
    /*! Starts one burst from the queue. \return how many packets end in it. */
    int begin_next();

    /*! Air format 2: the link's header for a message of one's own, to be changed as needed. */
    BurstHeader header_for(int message_bytes) const;
    void begin_message(const BurstHeader& header, Span<const uint8_t> message);

    /*! Back to the start of the present burst. */
    void rewind();
    /*! Samples of the burst that read() has yet to give. */
    int64_t remaining() const;
    /*! The burst's coded bits, one to a byte: what BurstReport::hard_bits should be. */
    std::vector<uint8_t> coded_bits();
    /*! Takes any size. \return how many samples it wrote. */
    std::size_t read(Samples out);
    /*! The same for link().transmit_antennas() streams, with as much room in each. */
    std::size_t read_antennas(Span<const Samples> out);

private:
    struct Parts;
    std::unique_ptr<Parts> d_parts;
};

} // namespace gr::otfs_window::kernel
