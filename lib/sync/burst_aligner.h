// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sync/clock_estimator.h"
#include "sync/frame_tracker.h"
#include "sync/known_signal_meter.h"
#include "sync/preamble_sync.h"
#include "sync/tone_canceller.h"
#include "sync/trailer_reader.h"

namespace gr::otfs_window::kernel
{

/*! What was measured on a FrameBurst. */
struct AlignedBurst {
    int frame_number = 0; //!< of its first frame
    double start = 0;     //!< of its first frame, in the receiver's samples
    double cycles_per_sample = 0, clock_offset = 0;
    double power = 0;          //!< the preamble's, as received, without the noise
    double noise_variance = 0; //!< in one TF cell of the aligned frames
};

/*! From the samples around one FrameBurst to its frames, as the modulator made them. */
class BurstAligner
{
public:
    /*!
     * \param tracker follows the pilots. If null, the preamble and trailer alone set the timing.
     * \param keeps_emulated_channel they also do where only the frames have been through a channel
     */
    BurstAligner(const FrameBurst& burst, std::unique_ptr<FrameTracker> tracker,
                 bool keeps_emulated_channel);

    /*! The samples that align() needs before the preamble, and after the trailer. */
    int slack_len() const { return d_slack_len; }
    int span_len() const
    {
        return d_burst.trailer_start() + d_burst.trailer_len() + 2 * d_slack_len;
    }
    /*! In place of the present one, whose margin it must have. */
    void set_tracker(std::unique_ptr<FrameTracker> tracker) { d_tracker = std::move(tracker); }

    /*!
     * \param span span_len() samples, with the preamble acquired at slack_len()
     * \param frames receives the frames, scaled so that the channel has unit gain at the preamble
     * \return nothing if the trailer is unreadable. `start` counts from the beginning of `span`.
     */
    std::optional<AlignedBurst> align(ConstSamples span, double cycles_per_sample, Samples frames);
    /*! After align(), the frames of another antenna, with the same timing, carrier and gain. */
    void align_alike(ConstSamples span, Samples frames);
    /*! Call before a span from another antenna than the last. */
    void forget_dc() { d_tones.restart(); }

private:
    struct Cut {
        int first = 0;              // of `samples`, in the span
        Buffer<gr_complex> samples; // a frame and its surroundings, without DC or spurs
        int strongest_path = 0;     // where it put the frame's first sample, in the span
        Alignment alignment;        // in the span
    };

    Samples cut_frame(ConstSamples span, int expected_start, Cut& cut);
    void write_frames(Samples frames);
    void remove_dc_from_ends(ConstSamples span);
    std::optional<int> read_trailer(Alignment alignment);
    std::optional<int> follow_pilots(ConstSamples span, Alignment& preamble);
    Alignment strongest_path(double acquired_cycles);
    Alignment first_path(ConstSamples span, double acquired_cycles);
    std::optional<int> follow_ends(ConstSamples span, Alignment& preamble);
    bool have_one_carrier(const Alignment& one, const Alignment& other) const;
    std::optional<Alignment> cable_path(const Alignment& preamble, double acquired_cycles);
    bool pilots_show_only(const Alignment& path) const;
    std::optional<int> follow_either(ConstSamples span, Alignment& preamble);

    FrameBurst d_burst;
    std::unique_ptr<FrameTracker> d_tracker;
    bool d_keeps_emulated_channel;
    int d_window_len, d_margin, d_pad_len, d_drift_len, d_slack_len;
    ToneCanceller d_tones;
    TrailerReader d_trailer_reader;
    KnownSignalMeter d_meter;
    ClockEstimator d_clock;
    Retimer d_retimer;
    FftSizeChanger d_decimator;
    std::vector<Cut> d_cuts;
    gr_complex d_dc = 0;
    double d_gain = 1;
    Buffer<gr_complex> d_ends; // the span without DC; only around the preamble and the trailer
    Buffer<gr_complex> d_trailer, d_frame;
};

} // namespace gr::otfs_window::kernel
