// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/transforms.h>

#include "format/header_codec.h"
#include "link/segment.h"
#include "receiver/frame_repair.h"
#include "receiver/link_receiver.h"

namespace gr::otfs_window::kernel
{

/*!
 * From a segment's samples to its header, bytes and measurements. It keeps nothing from one segment
 * to the next. One for each thread.
 */
class SegmentDecoder : private DetectorChain::Mender, private SoftDemodulator
{
public:
    /*! \param block_len the conditioner's */
    SegmentDecoder(const LinkConfig& link, bool thorough, int block_len);

    void decode(Segment& segment, AttemptBudget* budget);
    /*! The first step of that. */
    void equalize_and_read_header(Segment& segment);

private:
    struct Demodulated {
        Buffer<gr_complex> tf;
        double cycles_per_sample = 0;
        float power = 0;
        const Segment::Frame* received = nullptr;
        bool mended = false;

        float gain() const { return 1 / std::sqrt(power + 1e-30f); }
    };

    bool is_damaged() const override;
    bool mend(int index, ConstSamples grid, const ChannelState& channel) override;
    const ChannelState& discount(int index, ConstSamples grid, float variance,
                                 const ChannelState& channel) override;
    FrameRepair::Damage damage_of(const Demodulated& frame);

    /*! Before the RX window. */
    void to_cells(const Demodulated& frame, Samples tf);
    void give_chain_frames();
    ConstSamples symbols() const;
    Capacity demodulate(const Attempt& attempt, const BitBeliefs& beliefs,
                        Span<float> soft_bits) override;
    void equalize(const Segment& segment, double extra_cycles);
    void decode_bytes(Segment& segment, const PacketHeader& header, AttemptBudget* budget);
    SignalMeasures measure_frame(const Segment& segment, int index);
    void measure(Segment& segment);

    FrameFormat d_frame;
    int d_antennas;
    Window d_rx_window;
    Multicarrier d_multicarrier;
    LinkReceiver d_link;
    std::optional<FrameRepair> d_repair;
    Buffer<gr_complex> d_unmended;
    HeaderCodec d_header_codec;
    LdpcEncoder d_header_encoder;
    Scrambler d_scrambler;
    MessageDecoder d_decoder;
    std::vector<Demodulated> d_frames;
    Buffer<gr_complex> d_header_symbols;
    Buffer<float> d_soft_bits;
    bool d_is_quick = false; // the latest estimates are the QuickFrame's
    bool d_has_refined = false, d_chain_has_frames = false;
};

} // namespace gr::otfs_window::kernel
