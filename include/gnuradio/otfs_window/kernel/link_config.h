// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/burst_header.h>
#include <gnuradio/otfs_window/kernel/link_options.h>

namespace gr::otfs_window
{

/*! The validated, immutable description of a packet link. */
class LinkConfig
{
public:
    static constexpr int largest_payload_bytes = 65535;

    /*! \throws std::invalid_argument naming the parameter and its valid range. */
    explicit LinkConfig(const FrameFormat& frame, LinkSpec spec = {});

    /*! As given, with unset fields still unset: change a copy to derive another link. */
    const LinkSpec& spec() const { return d_spec; }

    const FrameFormat& frame() const { return d_frame; }

    /*! An accessor for each row of OTFS_LINK_OPTIONS, such as `Modulation modulation() const`. */
#define OTFS_PLAIN_ACCESSOR(Type, name, ...)                                                       \
    Type name() const { return d_spec.name; }
#define OTFS_DERIVED_ACCESSOR(Type, name, ...) Type name() const;
    OTFS_LINK_OPTIONS(OTFS_PLAIN_ACCESSOR, OTFS_DERIVED_ACCESSOR)
#undef OTFS_PLAIN_ACCESSOR
#undef OTFS_DERIVED_ACCESSOR

    double sample_rate_hz() const { return d_frame.sample_rate_hz(); }
    /*! 2 if the frame's pilots are a lattice, and otherwise 1. */
    int air_format() const { return d_frame.has_lattice() ? 2 : 1; }
    /*! What the transmitter sends, by `mcs` or else by `modulation` and `code_rate`; 1 is uncoded.
     */
    Mode mode() const;

    /*!
     * A burst is the preamble, frames, and a tail of zeros. In samples. In air format 2, the counts
     * are for a packet sent alone, and cover all the bursts that it needs.
     */
    int preamble_len() const;
    int tail_len() const;
    int frame_count(int payload_bytes) const;
    int64_t burst_len(int payload_bytes) const;
    /*! The longest payload in a burst of at most this many frames; 0 if there is none. */
    int payload_capacity(int frame_count) const;
    /*! The mean of |sample|² over a burst, for a random payload. */
    double burst_power() const;

    /*! Windows compare to within rounding. */
    bool operator==(const LinkConfig& other) const;
    bool operator!=(const LinkConfig& other) const { return !(*this == other); }

private:
    FrameFormat d_frame;
    LinkSpec d_spec;
};

} // namespace gr::otfs_window
