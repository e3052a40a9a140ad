// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/bit_packing.h>
#include <gnuradio/otfs_window/kernel/cell_layout.h>
#include <gnuradio/otfs_window/kernel/constellation.h>
#include <gnuradio/otfs_window/kernel/transforms.h>

#include "format/header_codec.h"
#include "format/preamble.h"
#include "link/burst_writer.h"
#include "support/fast_math.h"
#include "support/simd.h"
#include "waveform/subcarriers.h"

namespace gr::otfs_window::kernel
{
namespace
{

void scale_and_clip(Samples samples, float gain)
{
    vectorized([gain, x = floats(samples.data()), count = 2 * samples.size()] {
#pragma omp simd
        for (std::size_t i = 0; i < count; ++i)
            x[i] = smaller(larger(gain * x[i], -1), 1);
    });
}

/*! Air format 1: a packet to a burst, made a frame at a time. */
class SegmentWriter : public BurstWriter
{
public:
    explicit SegmentWriter(const LinkConfig& link)
        : d_link(link), d_frame(link.frame()), d_level(burst_level(link)),
          d_window(link.tx_window()),
          d_preamble(Preamble(link).samples(d_level.power / (d_level.gain * d_level.gain))),
          d_tail(link.tail_len()), d_scrambler(make_payload_scrambler(d_frame)), d_layout(d_frame),
          d_symplectic(d_frame), d_multicarrier(d_frame), d_cells(cells_per_segment(d_frame)),
          d_grid(d_frame.cell_count()), d_samples(d_frame.frame_len()),
          d_message(d_cells.size() * bits_per_symbol(link.modulation())), d_coded(d_message.size())
    {
        scale_and_clip(d_preamble, d_level.gain);
    }

    bool has_room(const PacketBacklog& backlog) const override { return backlog.packets.empty(); }

    int64_t begin(PacketBacklog& backlog) override
    {
        const NumberedPacket& packet = backlog.packets.front();
        d_header = {d_link.modulation(), d_link.code_rate(), int(packet.payload.size()),
                    packet.sequence, packet.more};
        const auto crc = packet_crc(d_header, packet.payload);
        d_bytes.assign(packet.payload.begin(), packet.payload.end());
        d_bytes.insert(d_bytes.end(), crc.begin(), crc.end());
        backlog.pop();
        d_frame_count = d_link.frame_count(d_header.payload_bytes);
        return d_link.burst_len(d_header.payload_bytes);
    }

    int64_t begin(const BurstHeader&, Span<const uint8_t>) override
    {
        throw std::invalid_argument("a burst with a header of one's own needs air format 2");
    }

    ConstSamples piece(int index) override
    {
        if (index == 0 || index > d_frame_count)
            return index == 0 ? d_preamble : d_tail;
        const int frames = frames_per_segment(d_frame), place = (index - 1) % frames;
        if (place == 0)
            fill_cells((index - 1) / frames);
        d_layout.place(row_of(d_cells, place, d_frame.data_cell_count()), d_grid);
        d_symplectic.isfft(d_grid, d_grid);
        d_window.apply(d_grid, d_grid);
        d_multicarrier.modulate(d_grid, d_samples);
        scale_and_clip(d_samples, d_level.gain);
        return d_samples;
    }

    std::vector<uint8_t> coded_bits() override
    {
        std::vector<uint8_t> all;
        for (int index = 0; index < d_frame_count / frames_per_segment(d_frame); ++index) {
            const Span<const uint8_t> bits = encode(PacketPlan(d_frame, d_header).segment(index));
            all.insert(all.end(), bits.begin(), bits.end());
        }
        return all;
    }

private:
    Span<const uint8_t> encode(const SegmentPlan& segment)
    {
        const auto bits = Span<uint8_t>(d_message).first(segment.message_bits());
        const auto sent = Span<uint8_t>(d_coded).first(segment.coded_bits);
        unpack_bits(Span<uint8_t>(d_bytes).subspan(segment.first_byte, segment.byte_count),
                    bits.first(8 * segment.byte_count));
        encode_message(segment.message(d_scrambler), d_encoder, bits, sent);
        return sent;
    }

    void fill_cells(int segment_index)
    {
        const SegmentPlan segment = PacketPlan(d_frame, d_header).segment(segment_index);
        map_bits(segment.modulation, encode(segment), Samples(d_cells).subspan(segment.first_cell));
        if (segment_index == 0)
            d_header_codec.encode(d_header, d_encoder, Samples(d_cells).first(header_cell_count));
    }

    const LinkConfig d_link;
    const FrameFormat d_frame;
    const BurstLevel d_level;
    const Window d_window;
    Buffer<gr_complex> d_preamble, d_tail;
    const Scrambler d_scrambler;
    const CellLayout d_layout;
    const HeaderCodec d_header_codec{};
    LdpcEncoder d_encoder;
    SymplecticFft d_symplectic;
    Multicarrier d_multicarrier;
    Buffer<gr_complex> d_cells, d_grid, d_samples;
    Buffer<uint8_t> d_message, d_coded, d_bytes;
    PacketHeader d_header;
    int d_frame_count = 0;
};

} // namespace

std::unique_ptr<BurstWriter> make_segment_writer(const LinkConfig& link)
{
    return std::make_unique<SegmentWriter>(link);
}

} // namespace gr::otfs_window::kernel
