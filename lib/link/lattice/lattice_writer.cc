// SPDX-License-Identifier: GPL-3.0-or-later
#include "format/lattice/burst_modulator.h"
#include "format/lattice/burst_sizer.h"
#include "link/burst_writer.h"

namespace gr::otfs_window::kernel
{
namespace
{

class LatticeWriter : public BurstWriter
{
public:
    explicit LatticeWriter(const LinkConfig& link)
        : d_sizer(link), d_modulator(link, link.transmit_antennas())
    {
    }

    bool has_room(const PacketBacklog& backlog) const override
    {
        return framed_bytes(backlog) < d_sizer.capacity_bytes();
    }

    int64_t begin(PacketBacklog& backlog) override
    {
        const uint32_t sequence = backlog.packets.front().sequence;
        const int stream = backlog.packets.front().stream;
        const std::vector<uint8_t> message = frame_packets(backlog, d_sizer.capacity_bytes());
        BurstHeader header = d_sizer.header_for(message.size());
        header.sequence = sequence;
        header.stream = stream;
        return begin(header, message);
    }

    int64_t begin(const BurstHeader& header, Span<const uint8_t> message) override
    {
        d_modulator.begin(header, message);
        return d_modulator.sample_count();
    }

    ConstSamples piece(int index) override
    {
        d_modulator.make_piece(index);
        return d_modulator.piece(0);
    }
    ConstSamples second_antenna() override { return d_modulator.piece(1); }

    std::vector<uint8_t> coded_bits() override
    {
        return {d_modulator.coded_bits().begin(), d_modulator.coded_bits().end()};
    }

private:
    const BurstSizer d_sizer;
    BurstModulator d_modulator;
};

} // namespace

std::unique_ptr<BurstWriter> make_lattice_writer(const LinkConfig& link)
{
    return std::make_unique<LatticeWriter>(link);
}

} // namespace gr::otfs_window::kernel
