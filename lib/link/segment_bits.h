// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/ldpc_decoder.h>

#include "format/burst_format.h"

namespace gr::otfs_window::kernel
{

/*! From a segment's soft bits to its bytes, over several attempts. Good code blocks are kept. */
class SegmentBits
{
public:
    explicit SegmentBits(const FrameFormat& frame);

    LdpcDecoder& decoder() { return d_decoder; }

    void begin(const SegmentPlan& plan);
    /*! Where the detector writes, before each attempt. */
    Span<float> soft_bits() { return Span<float>(d_soft_bits).first(d_plan.coded_bits); }
    /*! \param for_feedback decode every block even after one fails, and fill feedback() */
    bool attempt(bool for_feedback);
    /*! The soft bits after a failed attempt, as sent: with what the code adds to them. */
    Span<const float> feedback() const
    {
        return Span<const float>(d_feedback).first(d_plan.coded_bits);
    }
    void read_bytes(std::vector<uint8_t>& bytes) const;

private:
    bool decode_blocks(Span<uint8_t> message, Span<float> feedback);

    Scrambler d_scrambler;
    LdpcDecoder d_decoder;
    SegmentPlan d_plan{};
    Buffer<float> d_soft_bits, d_feedback;
    Buffer<uint8_t> d_message;
    std::vector<bool> d_block_decoded;
};

} // namespace gr::otfs_window::kernel
