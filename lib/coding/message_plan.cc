// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/message_plan.h"

#include <gnuradio/otfs_window/kernel/crc.h>

#include <algorithm>

namespace gr::otfs_window::kernel
{

void encode_message(const MessagePlan& plan, LdpcEncoder& encoder, Span<uint8_t> message,
                    Span<uint8_t> coded)
{
    if (plan.has_crc)
        write_crc(Crc::crc24a, message);
    const auto scramble = [&](int first, int end) {
        if (plan.scrambler)
            plan.scrambler->scramble(coded.subspan(first, end - first),
                                     plan.scrambler_offset + first);
    };
    if (!plan.code) {
        std::fill(std::copy(message.begin(), message.end(), coded.begin()), coded.end(), 0);
        return scramble(0, coded.size());
    }
    // A block at a time, while it is in the cache.
    for (int block = 0; block < plan.code->block_count(); ++block) {
        encoder.encode_block(*plan.code, block, message, coded);
        scramble(plan.code->coded_offset(block), plan.code->coded_offset(block + 1));
    }
}

} // namespace gr::otfs_window::kernel
