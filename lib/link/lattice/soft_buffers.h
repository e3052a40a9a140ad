// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "format/lattice/burst_layout.h"

#include <deque>
#include <memory>

namespace gr::otfs_window::kernel
{

/*! What the failed transmissions of one message have told. Empty until one fails. */
class SoftBuffer
{
public:
    Span<const float> values() const { return d_values; }
    /*! After each transmission. \param soft_bits descrambled */
    void update(const LdpcCode& code, Span<const float> soft_bits, bool decoded);

private:
    std::vector<float> d_values;
};

/*!
 * The soft buffers of the latest messages that may be sent again, for incremental redundancy.
 *
 * Which ones are kept depends on the headers alone, and not on what has decoded so far, so the
 * number of threads changes nothing. For the stream's thread.
 */
class SoftBuffers
{
public:
    /*! Over twice what a two-way link has in flight. */
    static constexpr std::size_t most_messages = 64;
    /*! 128 MiB, if every message fails: 10 of the longest on `mobile-wide`. */
    static constexpr std::size_t most_values = 1 << 25;

    /*!
     * Null for a burst that is never combined. Redundancy version 0 starts afresh; with any other,
     * earlier bursts must be decoded before the buffer is used.
     */
    std::shared_ptr<SoftBuffer> for_burst(const BurstLayout& layout);

private:
    struct Entry {
        BurstHeader header;
        std::size_t value_count;
        std::shared_ptr<SoftBuffer> buffer;
    };

    std::deque<Entry> d_entries; // from the oldest
    std::size_t d_value_count = 0;
};

} // namespace gr::otfs_window::kernel
