// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/segment_bits.h"

#include <gnuradio/otfs_window/kernel/bit_packing.h>
#include <gnuradio/otfs_window/kernel/crc.h>

#include <algorithm>

namespace gr::otfs_window::kernel
{

SegmentBits::SegmentBits(const FrameFormat& frame)
    : d_scrambler(make_payload_scrambler(frame)),
      d_soft_bits(cells_per_segment(frame) * bits_per_symbol(Modulation::qam64)),
      d_feedback(d_soft_bits.size()), d_message(d_soft_bits.size())
{
}

void SegmentBits::begin(const SegmentPlan& plan)
{
    d_plan = plan;
    d_block_decoded.assign(plan.coded ? plan.code().block_count() : 0, false);
}

bool SegmentBits::decode_blocks(Span<uint8_t> message, Span<float> feedback)
{
    const LdpcCode code = d_plan.code();
    bool all_decoded = true;
    for (int block = 0; block < code.block_count() && (all_decoded || !feedback.empty()); ++block) {
        if (d_block_decoded[block] && feedback.empty())
            continue;
        d_block_decoded[block] =
            d_decoder.decode_block(code, block, soft_bits(), message, feedback).ok();
        all_decoded = all_decoded && d_block_decoded[block];
    }
    // A lone block has no CRC of its own: the segment's decides, and may pass before all parity
    // does.
    return all_decoded || code.block_count() == 1;
}

bool SegmentBits::attempt(bool for_feedback)
{
    const Span<float> soft = soft_bits();
    const auto feedback = Span<float>(d_feedback).first(for_feedback ? soft.size() : 0);
    const auto message = Span<uint8_t>(d_message).first(d_plan.message_bits());
    d_scrambler.descramble(soft, d_plan.scrambler_offset);

    bool complete = true;
    if (d_plan.coded) {
        complete = decode_blocks(message, feedback);
    } else {
        for (std::size_t i = 0; i < message.size(); ++i)
            message[i] = soft[i] > 0;
        constexpr float certain_zero = -16;
        for (std::size_t i = 0; i < feedback.size(); ++i)
            feedback[i] = i < message.size() ? soft[i] : certain_zero;
    }
    if (complete && crc_of_bits(Crc::crc24a, message) == 0)
        return true;
    if (complete)
        std::fill(d_block_decoded.begin(), d_block_decoded.end(), false);
    d_scrambler.descramble(feedback, d_plan.scrambler_offset);
    return false;
}

void SegmentBits::read_bytes(std::vector<uint8_t>& bytes) const
{
    bytes.resize(d_plan.byte_count);
    pack_bits(Span<const uint8_t>(d_message).first(8 * bytes.size()), bytes);
}

} // namespace gr::otfs_window::kernel
