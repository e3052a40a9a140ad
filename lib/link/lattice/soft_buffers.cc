// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/lattice/soft_buffers.h"

#include <gnuradio/otfs_window/kernel/ldpc_decoder.h>

#include <algorithm>
#include <tuple>

namespace gr::otfs_window::kernel
{
namespace
{

auto message_identity(const BurstHeader& header)
{
    return std::tie(header.source, header.destination, header.stream, header.sequence, header.type,
                    header.message_bytes);
}

} // namespace

void SoftBuffer::update(const LdpcCode& code, Span<const float> soft_bits, bool decoded)
{
    if (decoded) {
        d_values = std::vector<float>();
        return;
    }
    d_values.resize(code.soft_buffer_len());
    combine_soft_bits(code, soft_bits, d_values);
}

std::shared_ptr<SoftBuffer> SoftBuffers::for_burst(const BurstLayout& layout)
{
    const BurstHeader& header = layout.header;
    if (!layout.code || !stated_base_graph(header) || layout.code->soft_buffer_len() > most_values)
        return {};
    Entry entry{header, layout.code->soft_buffer_len(), std::make_shared<SoftBuffer>()};
    const auto earlier = std::find_if(d_entries.begin(), d_entries.end(), [&](const Entry& kept) {
        return message_identity(kept.header) == message_identity(header);
    });
    if (earlier != d_entries.end()) {
        if (header.redundancy_version != 0)
            entry.buffer = earlier->buffer;
        d_value_count -= earlier->value_count;
        d_entries.erase(earlier);
    }
    d_value_count += entry.value_count;
    d_entries.push_back(std::move(entry));
    for (; d_entries.size() > most_messages || d_value_count > most_values; d_entries.pop_front())
        d_value_count -= d_entries.front().value_count;
    return d_entries.back().buffer;
}

} // namespace gr::otfs_window::kernel
