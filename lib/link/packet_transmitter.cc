// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/bit_packing.h>
#include <gnuradio/otfs_window/kernel/cell_layout.h>
#include <gnuradio/otfs_window/kernel/constellation.h>
#include <gnuradio/otfs_window/kernel/packet_transmitter.h>
#include <gnuradio/otfs_window/kernel/transforms.h>

#include "format/header_codec.h"
#include "format/preamble.h"
#include "support/fast_math.h"
#include "support/require.h"
#include "support/simd.h"
#include "waveform/subcarriers.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{
namespace
{

void scale_and_clip(ConstSamples in, float gain, Samples out)
{
    vectorized([gain, x = floats(in.data()), y = floats(out.data()), count = 2 * out.size()] {
#pragma omp simd
        for (std::size_t i = 0; i < count; ++i)
            y[i] = smaller(larger(gain * x[i], -1), 1);
    });
}

} // namespace

struct PacketTransmitter::Parts {
    explicit Parts(const LinkConfig& config)
        : link(config), frame(config.frame()), level(burst_level(link)), window(link.tx_window()),
          preamble(Preamble(link).samples(level.power / (level.gain * level.gain))),
          tail(link.tail_len()), scrambler(make_payload_scrambler(frame)), layout(frame),
          symplectic(frame), multicarrier(frame), cells(cells_per_segment(frame)),
          grid(frame.cell_count()), samples(frame.frame_len()),
          message(cells.size() * bits_per_symbol(link.modulation())), coded(message.size())
    {
        bytes.reserve(LinkConfig::largest_payload_bytes + packet_crc_bytes);
    }

    Span<const uint8_t> encode(const SegmentPlan& segment)
    {
        const auto bits = Span<uint8_t>(message).first(segment.message_bits());
        const auto sent = Span<uint8_t>(coded).first(segment.coded_bits);
        unpack_bits(Span<uint8_t>(bytes).subspan(segment.first_byte, segment.byte_count),
                    bits.first(8 * segment.byte_count));
        encode_message(segment.message(scrambler), encoder, bits, sent);
        return sent;
    }

    void fill_cells(int segment_index)
    {
        const SegmentPlan segment = PacketPlan(frame, header).segment(segment_index);
        map_bits(segment.modulation, encode(segment), Samples(cells).subspan(segment.first_cell));
        if (segment_index == 0)
            header_codec.encode(header, encoder, Samples(cells).first(header_cell_count));
    }

    ConstSamples next_piece()
    {
        if (next_frame == frame_count)
            return tail;
        const int frames = frames_per_segment(frame), place = next_frame % frames;
        if (place == 0)
            fill_cells(next_frame / frames);
        ++next_frame;
        layout.place(row_of(cells, place, frame.data_cell_count()), grid);
        symplectic.isfft(grid, grid);
        window.apply(grid, grid);
        multicarrier.modulate(grid, samples);
        return samples;
    }

    const LinkConfig link;
    const FrameFormat frame;
    const BurstLevel level;
    const Window window;
    const Buffer<gr_complex> preamble, tail;
    const Scrambler scrambler;
    const CellLayout layout;
    const HeaderCodec header_codec;
    LdpcEncoder encoder;
    SymplecticFft symplectic;
    Multicarrier multicarrier;
    Buffer<gr_complex> cells, grid, samples;
    Buffer<uint8_t> message, coded, bytes;

    PacketHeader header;
    int frame_count = 0, next_frame = 0;
    int64_t remaining = 0;
    ConstSamples unread;
};

PacketTransmitter::PacketTransmitter(const LinkConfig& link)
    : d_parts(std::make_unique<Parts>(link))
{
}

PacketTransmitter::~PacketTransmitter() = default;

const LinkConfig& PacketTransmitter::link() const { return d_parts->link; }

int64_t PacketTransmitter::remaining() const { return d_parts->remaining; }

void PacketTransmitter::begin(Span<const uint8_t> payload, uint32_t sequence, bool more)
{
    require_range("the payload's length in bytes", payload.size(), 1,
                  LinkConfig::largest_payload_bytes);
    Parts& p = *d_parts;
    p.header = {p.link.modulation(), p.link.code_rate(), int(payload.size()),
                sequence % PacketHeader::sequence_modulus, more};
    const auto crc = packet_crc(p.header, payload);
    p.bytes.assign(payload.begin(), payload.end());
    p.bytes.insert(p.bytes.end(), crc.begin(), crc.end());
    p.frame_count = p.link.frame_count(p.header.payload_bytes);
    p.next_frame = 0;
    p.remaining = p.link.burst_len(p.header.payload_bytes);
    p.unread = p.preamble;
}

std::vector<uint8_t> PacketTransmitter::coded_bits()
{
    Parts& p = *d_parts;
    std::vector<uint8_t> all;
    for (int index = 0; index < p.frame_count / frames_per_segment(p.frame); ++index) {
        const Span<const uint8_t> bits = p.encode(PacketPlan(p.frame, p.header).segment(index));
        all.insert(all.end(), bits.begin(), bits.end());
    }
    return all;
}

std::size_t PacketTransmitter::read(Samples out)
{
    Parts& p = *d_parts;
    std::size_t written = 0;
    while (written < out.size() && p.remaining > 0) {
        if (p.unread.empty())
            p.unread = p.next_piece();
        const std::size_t count = std::min(p.unread.size(), out.size() - written);
        scale_and_clip(p.unread, p.level.gain, out.subspan(written, count));
        p.unread = p.unread.subspan(count);
        p.remaining -= int64_t(count);
        written += count;
    }
    return written;
}

} // namespace gr::otfs_window::kernel
