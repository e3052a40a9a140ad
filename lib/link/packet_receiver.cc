// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/packet_receiver.h>

#include "link/decoder_pool.h"
#include "link/packet_assembler.h"
#include "sync/pilot_tracker.h"
#include "sync/preamble_search.h"
#include "sync/tone_canceller.h"
#include "support/require.h"

#include <algorithm>
#include <atomic>

namespace gr::otfs_window::kernel
{
namespace
{

int decoder_threads(const LinkConfig& link, int threads)
{
    require_range("threads", threads, 0, PacketReceiver::largest_thread_count);
    constexpr double one_thread_rate_hz = 4e6;
    if (threads > 0 || link.sample_rate_hz() <= one_thread_rate_hz)
        return std::max(threads, 1);
    return std::clamp(int(std::thread::hardware_concurrency()), 1, 4);
}

} // namespace

/*!
 * The caller's thread searches, cuts out frames and tracks them; the pool decodes them. Each of its
 * steps happens at a sample that the stream alone decides, so that chunks and threads change
 * nothing. It waits for a header only when a second segment has arrived and no new preamble has.
 */
class PacketReceiver::Parts
{
public:
    Parts(const LinkConfig& link, Deliver deliver, int threads, bool thorough)
        : d_frame(link.frame()), d_preamble_len(link.preamble_len()), d_search(link),
          d_tracker(link), d_cut_len(d_frame.frame_len() + 2 * d_tracker.margin()),
          d_tones(d_frame, d_tracker.margin()), d_samples(d_cut_len + d_search.look_back_len()),
          d_assembler(link, std::move(deliver), counters),
          d_pool(link, decoder_threads(link, threads), thorough, d_cut_len,
                 [this](Segment& segment) { d_assembler.add(segment); })
    {
    }

    DecoderPool& pool() { return d_pool; }

    void process(ConstSamples samples)
    {
        while (!samples.empty()) {
            const auto [count, bad_count] = d_samples.append(samples);
            samples = samples.subspan(count);
            counters.add(&ReceiverCounters::samples, count);
            if (bad_count > 0)
                counters.add(&ReceiverCounters::bad_samples, bad_count);
            advance();
        }
    }

    void finish()
    {
        // A frame that lacks only its end may still decode.
        const int64_t end = d_samples.end();
        if (d_burst && frame_end() - end <= d_cut_len / 4 + 2 * d_tracker.margin()) {
            const Buffer<gr_complex> zeros(frame_end() - end);
            for (ConstSamples rest = zeros; !rest.empty();)
                rest = rest.subspan(d_samples.append(rest).count);
            take_frame();
        }
        end_burst();
        d_samples.restart(end);
        d_search.restart(end);
        d_tones.restart();
        d_pool.wait_until_idle();
        d_assembler.abandon();
    }

    SharedCounters counters;
    std::atomic<bool> monitoring = false;

private:
    struct Burst {
        int64_t next_frame_start;
        int frames_taken = 0;
        std::optional<BurstHeader> header = {};
    };

    int64_t frame_end() const { return d_burst->next_frame_start - d_tracker.margin() + d_cut_len; }

    void advance()
    {
        for (;;) {
            const bool frame_ready = d_burst && frame_end() <= d_samples.end();
            if (const auto found =
                    d_search.next(d_samples, frame_ready ? frame_end() : d_samples.end()))
                begin_burst(*found);
            else if (frame_ready)
                take_frame();
            else
                return;
        }
    }

    void begin_burst(const Acquisition& found)
    {
        end_burst();
        counters.add(&ReceiverCounters::preambles);
        d_burst = Burst{found.start + d_preamble_len - delay_window_len(d_frame) / 2};
        d_tracker.restart(found.cycles_per_sample);
    }

    void end_burst()
    {
        // The assembler accounts for a burst from its first whole segment on.
        if (d_burst && d_burst->frames_taken < frames_per_segment(d_frame))
            counters.add(&ReceiverCounters::truncated);
        d_burst.reset();
    }

    bool continues_into(int segment_index)
    {
        if (segment_index == 1)
            d_burst->header = d_pool.latest_header();
        return segment_index == 0 ||
               (d_burst->header &&
                segment_index < PacketPlan(d_frame, *d_burst->header).segment_count());
    }

    void take_frame()
    {
        Burst& burst = *d_burst;
        const int frames = frames_per_segment(d_frame), place = burst.frames_taken % frames;
        const int index = burst.frames_taken / frames;
        if (place == 0 && !continues_into(index))
            return end_burst();

        Segment& segment = d_pool.vacant();
        Segment::Frame& frame = segment.frames[place];
        const ConstSamples cut = d_samples.view(frame_end() - d_cut_len, d_cut_len);
        std::copy(cut.begin(), cut.end(), frame.samples.begin());
        d_tones.cancel(frame.samples);
        const PilotTracker::Fix fix = d_tracker.track(frame.samples);
        frame.first_sample = d_tracker.margin() + fix.shift;
        frame.cycles_per_sample = fix.cycles_per_sample;
        if (burst.frames_taken++ == 0)
            segment.burst_start = burst.next_frame_start + fix.strongest_path - d_preamble_len;
        burst.next_frame_start += fix.shift + d_frame.frame_len();

        if (place == frames - 1) {
            segment.index = index;
            segment.header = burst.header;
            segment.monitored = monitoring;
            d_pool.submit();
        }
    }

    const FrameFormat d_frame;
    const int d_preamble_len;
    PreambleSearch d_search;
    PilotTracker d_tracker;
    const int d_cut_len;
    ToneCanceller d_tones;
    RecentSamples d_samples;
    std::optional<Burst> d_burst;
    PacketAssembler d_assembler;
    DecoderPool d_pool; // last, so that its threads end before what they use
};

PacketReceiver::PacketReceiver(const LinkConfig& link, Deliver deliver, int threads, bool thorough)
    : d_parts(std::make_unique<Parts>(link, std::move(deliver), threads, thorough))
{
}

PacketReceiver::~PacketReceiver() = default;

int PacketReceiver::threads() const { return d_parts->pool().threads(); }
void PacketReceiver::set_monitoring(bool monitoring) { d_parts->monitoring = monitoring; }
void PacketReceiver::process(ConstSamples samples) { d_parts->process(samples); }
void PacketReceiver::wait() { d_parts->pool().wait_until_idle(); }
void PacketReceiver::finish() { d_parts->finish(); }
ReceiverCounters PacketReceiver::counters() const { return d_parts->counters.read(); }

void PacketReceiver::mark_gap()
{
    d_parts->counters.add(&ReceiverCounters::gaps);
    finish();
}

} // namespace gr::otfs_window::kernel
