// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/link_config.h>

#include <memory>

namespace gr::otfs_window::kernel
{

/*! Turns packets into bursts, a few frames at a time. I and Q never exceed ±1. */
class PacketTransmitter
{
public:
    explicit PacketTransmitter(const LinkConfig& link);
    ~PacketTransmitter();

    const LinkConfig& link() const;

    /*!
     * Starts a burst of link().burst_len() samples, in place of any unfinished one. The sequence
     * number is sent modulo 2²⁰. \throws std::invalid_argument unless there are 1 to 65,535 bytes.
     */
    void begin(Span<const uint8_t> payload, uint32_t sequence = 0, bool more = false);
    /*! Samples of the burst that read() has yet to give. */
    int64_t remaining() const;
    /*! The burst's coded bits, one to a byte: what BurstReport::hard_bits should be. */
    std::vector<uint8_t> coded_bits();
    /*! Takes any size. \return how many samples it wrote. */
    std::size_t read(Samples out);

private:
    struct Parts;
    std::unique_ptr<Parts> d_parts;
};

} // namespace gr::otfs_window::kernel
