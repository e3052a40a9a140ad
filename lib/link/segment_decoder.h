// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/detector.h>
#include <gnuradio/otfs_window/kernel/subspace_estimator.h>
#include <gnuradio/otfs_window/kernel/transforms.h>

#include "format/header_codec.h"
#include "link/interference_weights.h"
#include "link/segment.h"
#include "link/segment_bits.h"

namespace gr::otfs_window::kernel
{

/*!
 * From a segment's samples to its header and bytes, by a ladder of ever dearer attempts that ends
 * when the CRC holds. It keeps nothing from one segment to the next. One for each thread.
 */
class SegmentDecoder
{
public:
    SegmentDecoder(const LinkConfig& link, bool thorough);

    /*! Equalises the frames, and reads the header if the segment holds it. */
    void begin(Segment& segment);
    /*! Decodes the rest, if there is a header. */
    void finish(Segment& segment);

private:
    struct Rung {
        Detector* detector; //!< none for the equaliser's output as it stands
        bool reestimate;
    };
    struct FrameState {
        Buffer<gr_complex> tf;
        /*! For the equaliser; often without the terms that only later rungs need. */
        ChannelState response;
        ChannelState channel;
        bool has_channel = false;
        double cycles_per_sample = 0;
        float power = 0, symbol_variance = 1;
    };
    /*! One frame's part of the segment's header symbols and soft bits. */
    struct Share {
        ConstSamples header_symbols;
        std::size_t first_bit, bit_count;
    };

    Detector* add_detector(DetectorMethod method, const FrameFormat& frame,
                           const DetectorOptions& options);
    void build_ladder(const LinkConfig& link);
    void demodulate(const Segment::Frame& received, double extra_cycles, FrameState& state);
    void equalize(const Segment& segment, double extra_cycles);
    void estimate_channel(FrameState& state);
    void keep_symbols(const Detector& detector, std::size_t frame_index);
    Share share_of(std::size_t frame_index, const SegmentPlan& plan) const;
    void demap_equalized(std::size_t frame_index, const SegmentPlan& plan, Span<float> soft_bits);
    void detect(const Rung& rung, std::size_t frame_index, const SegmentPlan& plan);
    float mean_symbol_variance() const;
    float mean_noise_share() const;
    bool climb(const SegmentPlan& plan, int& retries);
    void measure(Segment& segment);

    FrameFormat d_frame;
    Window d_tx_window, d_rx_window;
    Multicarrier d_multicarrier;
    std::unique_ptr<Estimator> d_estimator;
    SubspaceEstimator* d_refiner = nullptr;
    bool d_thorough, d_one_tap;
    InterferenceWeights d_weights;
    std::vector<std::unique_ptr<Detector>> d_detectors;
    Detector* d_equalizer;
    std::vector<Rung> d_ladder;
    HeaderCodec d_header_codec;
    LdpcEncoder d_header_encoder;
    SegmentBits d_bits;
    std::vector<FrameState> d_frames;
    Buffer<gr_complex> d_grid, d_symbols, d_header_symbols;
    Buffer<float> d_unused_bits;
};

} // namespace gr::otfs_window::kernel
