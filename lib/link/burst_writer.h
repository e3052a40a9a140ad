// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/link_config.h>

#include "format/lattice/packet_framing.h"

#include <memory>

namespace gr::otfs_window::kernel
{

/*! The part of a PacketTransmitter that depends on the air format. */
class BurstWriter
{
public:
    virtual ~BurstWriter() = default;

    /*! Whether a further packet could join the next burst. */
    virtual bool has_room(const PacketBacklog& backlog) const = 0;
    /*! Takes one burst's load from a backlog that is not empty. \return its length in samples. */
    virtual int64_t begin(PacketBacklog& backlog) = 0;
    virtual int64_t begin(const BurstHeader& header, Span<const uint8_t> message) = 0;
    /*! The burst's samples come in pieces, to be asked for in order from 0, as often as wanted. */
    virtual ConstSamples piece(int index) = 0;
    /*! The latest piece as a second transmit antenna sends it. */
    virtual ConstSamples second_antenna() { return {}; }
    virtual std::vector<uint8_t> coded_bits() = 0;
};

std::unique_ptr<BurstWriter> make_segment_writer(const LinkConfig& link);
std::unique_ptr<BurstWriter> make_lattice_writer(const LinkConfig& link);

} // namespace gr::otfs_window::kernel
