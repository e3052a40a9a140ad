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
    if (plan.code)
        encoder.encode(*plan.code, message, coded);
    else
        std::fill(std::copy(message.begin(), message.end(), coded.begin()), coded.end(), 0);
    if (plan.scrambler)
        plan.scrambler->scramble(coded, plan.scrambler_offset);
}

} // namespace gr::otfs_window::kernel
