// SPDX-License-Identifier: GPL-3.0-or-later
/*! \file
 * Air format 2's packets within messages. The script cuts packets into messages, and loses, spoils
 * or invents some. Only packets that were sent may come out, and all of them if nothing was done.
 */
#include "../script.h"
#include "format/lattice/packet_framing.h"

#include <algorithm>

using namespace gr::otfs_window::kernel;
using fuzz::expect;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, std::size_t size)
{
    fuzz::Script script(data, size);
    std::vector<NumberedPacket> sent(1 + script.byte() % 8);
    PacketBacklog backlog;
    uint32_t sequence = (1 << 20) - 4; // it wraps
    for (NumberedPacket& packet : sent) {
        const unsigned choices = script.byte();
        sequence = (sequence + 1 + (choices % 8 == 7)) % (1 << 20);
        packet = {std::vector<uint8_t>(1 + script.byte(), uint8_t(sequence)), sequence,
                  (choices & 8) != 0, choices >= 224};
        backlog.push(packet);
    }

    PacketDeframer deframer;
    std::size_t delivered = 0;
    bool untouched = true;
    while (!backlog.packets.empty()) {
        gr::otfs_window::BurstHeader header;
        header.sequence = backlog.packets.front().sequence;
        header.stream = backlog.packets.front().stream;
        const std::size_t capacity_bytes = lone_piece_overhead_bytes + 8 + script.byte();
        std::vector<uint8_t> message = frame_packets(backlog, int(capacity_bytes));
        expect(message.size() <= capacity_bytes, "a message keeps to its capacity");

        const unsigned harm = script.byte() % 8;
        untouched &= harm < 5;
        if (harm == 5) {
            const std::size_t place = script.below(message.size());
            message[place] = uint8_t(script.byte());
        } else if (harm == 6) {
            message.resize(script.below(message.size()));
        } else if (harm == 7) {
            message.assign(data + script.below(size), data + size);
        }
        message.shrink_to_fit(); // so that reading past its end is seen
        for (const NumberedPacket& packet : deframer.read(header, message)) {
            const auto is_it = [&](const NumberedPacket& one) {
                return one.payload == packet.payload && one.sequence == packet.sequence &&
                       one.more == packet.more && one.stream == packet.stream;
            };
            expect(std::any_of(sent.begin(), sent.end(), is_it), "only what was sent comes out");
            ++delivered;
        }
    }
    expect(!untouched || delivered == sent.size(), "untouched messages give every packet");
    return 0;
}
