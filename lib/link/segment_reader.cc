// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/burst_reader.h"
#include "link/packet_assembler.h"
#include "link/segment_decoder.h"
#include "support/vector_math.h"
#include "sync/noise_sounder.h"
#include "sync/pilot_tracker.h"
#include "sync/preamble_search.h"
#include "sync/tone_canceller.h"
#include "sync/wanted_frames.h"

#include <algorithm>
#include <deque>

namespace gr::otfs_window::kernel
{
namespace
{

/*! It waits for a header only when a second segment has arrived and no new preamble has. A live
 * stream waits only briefly, and then reads the header itself. */
class SegmentReader : public BurstReader
{
public:
    SegmentReader(const LinkConfig& link, ReceiverOutput& output, Options options)
        : d_frame(link.frame()), d_preamble_len(link.preamble_len()), d_output(output),
          d_wanted(wanted_frames(d_frame, link.tx_window(), link.max_carrier_offset_hz())),
          d_search(link), d_sounder(Preamble(link), d_frame), d_tracker(link),
          d_cut_len(d_frame.frame_len() + 2 * d_tracker.margin()), d_assembler(link, output),
          d_pool(
              options.threads, segments_per_thread, options.live_rate_hz,
              [this](int thread, std::size_t slot, AttemptBudget* budget) {
                  d_decoders[thread]->decode(d_ring[slot], budget);
              },
              [this](std::size_t slot) { hand_on(d_ring[slot]); })
    {
        for (int i = 0; i < link.antennas(); ++i)
            d_tones.emplace_back(d_frame, d_tracker.margin());
        for (int i = 0; i < options.threads; ++i)
            d_decoders.push_back(
                std::make_unique<SegmentDecoder>(link, options.thorough, d_wanted.block_len));
        if (d_pool.is_live())
            d_header_reader.emplace(link, options.thorough, d_wanted.block_len);
        d_ring.resize(d_pool.slot_count());
    }

    WantedSignal wanted_signal() const override { return d_wanted; }
    int look_back_len() const override { return d_cut_len + d_search.look_back_len(); }

    void advance(const RecentSamples& samples) override
    {
        for (;;) {
            const bool frame_ready = d_burst && frame_end() <= samples.end();
            if (const auto found =
                    d_search.next(samples, frame_ready ? frame_end() : samples.end()))
                begin_burst(samples, *found);
            else if (frame_ready)
                take_frame(samples);
            else
                return;
        }
    }

    void finish(RecentSamples& samples) override
    {
        // A frame that lacks only its end may still decode.
        const int64_t end = samples.end();
        if (d_burst && frame_end() - end <= d_cut_len / 4 + 2 * d_tracker.margin()) {
            append_zeros(samples, frame_end() - end);
            take_frame(samples);
        }
        end_burst();
        d_search.restart(end);
        for (ToneCanceller& tones : d_tones)
            tones.restart();
    }

    void settle() override
    {
        d_pool.wait_until_idle();
        d_assembler.abandon();
    }

    OrderedPool& pool() override { return d_pool; }

private:
    /*! Enough that the other threads keep busy while one makes every attempt. */
    static constexpr int segments_per_thread = 8;

    struct Burst {
        BurstOrigin origin;
        int64_t next_frame_start;
        int frames_taken = 0;
        std::optional<SegmentHeader> header = {};
    };

    int64_t frame_end() const { return d_burst->next_frame_start - d_tracker.margin() + d_cut_len; }

    void begin_burst(const RecentSamples& samples, const Acquisition& found)
    {
        end_burst();
        if (d_pool.is_full())
            return d_output.count_dropped_burst();
        d_output.count(&ReceiverCounters::preambles);
        const int measured_len = d_preamble_len / 2; // the search has surely read this far
        d_burst =
            Burst{{found.start, energy(samples.view(found.start, measured_len)) / measured_len,
                   found.cycles_per_sample * d_frame.sample_rate_hz(),
                   d_sounder.mixer_for(samples, found)},
                  found.start + d_preamble_len - delay_window_len(d_frame) / 2};
        d_tracker.restart(found.cycles_per_sample);
    }

    void end_burst()
    {
        // The assembler hears of a burst from its first segment, so even a part of one is sent.
        if (d_burst && d_burst->frames_taken < frames_per_segment(d_frame))
            submit(*d_burst, 0, false);
        d_burst.reset();
    }

    std::optional<SegmentHeader> first_header()
    {
        const std::chrono::duration<double> patience(d_frame.frame_len() /
                                                     d_frame.sample_rate_hz() / 4);
        if (!d_header_reader || d_first_header.wait_for(patience) == std::future_status::ready)
            return d_first_header.get();
        d_first_segment.header.reset();
        d_header_reader->equalize_and_read_header(d_first_segment);
        return d_first_segment.header;
    }

    bool continues_into(int segment_index)
    {
        if (segment_index == 1)
            d_burst->header = first_header();
        return segment_index == 0 ||
               (d_burst->header &&
                segment_index < PacketPlan(d_frame, *d_burst->header).segment_count() &&
                !d_pool.is_full(false));
    }

    void submit(const Burst& burst, int index, bool whole)
    {
        Segment& segment = d_ring[d_pool.vacant()];
        segment.index = index;
        segment.whole = whole;
        segment.origin = burst.origin;
        segment.header = burst.header;
        segment.monitored = d_output.monitoring;
        segment.wants_hard_bits = d_output.wants_hard_bits;
        segment.header_read = {};
        if (index == 0 && d_header_reader) {
            d_first_segment.origin = segment.origin;
            d_first_segment.frames = segment.frames;
        }
        if (index == 0)
            d_first_header = segment.header_read.get_future();
        d_pool.submit(int64_t(frames_per_segment(d_frame)) * d_frame.frame_len());
    }

    void hand_on(Segment& segment)
    {
        d_assembler.add(segment);
        if (d_pool.is_live()) // or each of its many slots would keep a segment's memory
            segment = {};
    }

    PilotTracker::Fix cut_and_track(const RecentSamples& samples, const AntennaMixer& mixer,
                                    Span<Segment::Frame> antennas)
    {
        std::array<Samples, AntennaMixer::most_antennas> cuts;
        std::array<ConstSamples, AntennaMixer::most_antennas> branches;
        for (int i = 0; i < samples.antennas(); ++i) {
            Segment::Frame& frame = antennas[i];
            frame.stream_index = frame_end() - d_cut_len;
            const ConstSamples cut = samples.view(frame.stream_index, d_cut_len, i);
            frame.samples.assign(cut.begin(), cut.end());
            read_excisions(frame.stream_index, d_cut_len, frame.excisions, i);
            d_tones[i].cancel(frame.samples);
            branches[i] = cuts[i] = frame.samples;
        }
        AntennaPowers powers;
        powers.mix(mixer, {cuts.data(), antennas.size()});
        const PilotTracker::Fix fix = d_tracker.track_antennas({branches.data(), antennas.size()});
        for (std::size_t i = 0; i < antennas.size(); ++i) {
            antennas[i].first_sample = d_tracker.margin() + fix.shift;
            antennas[i].cycles_per_sample = fix.cycles_per_sample;
            antennas[i].antenna_power = powers.antennas[i];
        }
        return fix;
    }

    void take_frame(const RecentSamples& samples)
    {
        Burst& burst = *d_burst;
        const int frames = frames_per_segment(d_frame), place = burst.frames_taken % frames;
        const int index = burst.frames_taken / frames;
        if (place == 0 && !continues_into(index))
            return end_burst();

        std::vector<Segment::Frame>& kept = d_ring[d_pool.vacant()].frames;
        kept.resize(frames * d_tones.size());
        const PilotTracker::Fix fix = cut_and_track(
            samples, burst.origin.mixer,
            Span<Segment::Frame>(kept).subspan(place * d_tones.size(), d_tones.size()));
        if (burst.frames_taken++ == 0)
            burst.origin.sample_start =
                burst.next_frame_start + fix.strongest_path - d_preamble_len;
        burst.next_frame_start += fix.shift + d_frame.frame_len();
        if (place == frames - 1)
            submit(burst, index, true);
    }

    const FrameFormat d_frame;
    const int d_preamble_len;
    ReceiverOutput& d_output;
    const WantedSignal d_wanted;
    PreambleSearch d_search;
    NoiseSounder d_sounder;
    PilotTracker d_tracker;
    const int d_cut_len;
    std::deque<ToneCanceller> d_tones; // for each antenna
    std::optional<Burst> d_burst;
    std::future<std::optional<SegmentHeader>> d_first_header;
    std::optional<SegmentDecoder> d_header_reader; // live only, with its own copy of the segment
    Segment d_first_segment;
    PacketAssembler d_assembler;
    std::vector<std::unique_ptr<SegmentDecoder>> d_decoders;
    std::vector<Segment> d_ring;
    OrderedPool d_pool; // last, so that its threads end before what they use
};

} // namespace

std::unique_ptr<BurstReader> make_segment_reader(const LinkConfig& link, ReceiverOutput& output,
                                                 BurstReader::Options options)
{
    return std::make_unique<SegmentReader>(link, output, options);
}

} // namespace gr::otfs_window::kernel
