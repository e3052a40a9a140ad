// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/burst_finder.h"

#include <utility>

namespace gr::otfs_window::kernel
{

BurstFinder::BurstFinder(const FrameBurst& burst, std::unique_ptr<FrameTracker> tracker,
                         bool keeps_emulated_channel, double max_carrier_offset_hz)
    : d_frame_count(burst.frame_count), d_frame_len(burst.air.frame_len()),
      d_frames_len(burst.frames_len()), d_preamble_len(burst.preamble.sample_count()),
      d_aligner(burst, std::move(tracker), keeps_emulated_channel),
      d_search(burst.preamble, burst.air, max_carrier_offset_hz), d_samples(latency_len())
{
}

void BurstFinder::condition_for(const WantedSignal& wanted)
{
    end_conditioning();
    d_conditioner.emplace(wanted, 0);
}

void BurstFinder::keep_conditioned(ConstSamples samples)
{
    d_conditioned.insert(d_conditioned.end(), samples.begin(), samples.end());
}

void BurstFinder::count_removals()
{
    const Conditioner::Totals now = d_conditioner->totals(), before = std::exchange(d_counted, now);
    d_counts.bad_samples += now.bad_samples - before.bad_samples;
    d_counts.pulses += now.pulses - before.pulses;
    d_counts.blanked_samples += now.blanked_samples - before.blanked_samples;
    d_counts.notched_samples += now.notched_samples - before.notched_samples;
}

void BurstFinder::end_conditioning()
{
    if (!d_conditioner)
        return;
    d_conditioner->finish([this](ConstSamples out) { keep_conditioned(out); });
    count_removals();
    d_conditioner.reset();
    d_counted = {};
}

void BurstFinder::finish()
{
    end_conditioning();
    d_finished = true;
}

std::size_t BurstFinder::write(ConstSamples samples)
{
    if (d_conditioner) {
        constexpr std::size_t largest_piece = 8192; // which keeps d_conditioned in the cache
        samples = samples.first(std::min(samples.size(), largest_piece));
        d_conditioner->process(samples, [this](ConstSamples out) { keep_conditioned(out); });
        count_removals();
        d_counts.samples += samples.size();
        return samples.size();
    }
    const auto [count, bad_count] = d_samples.append(samples);
    d_counts.samples += count;
    d_counts.bad_samples += bad_count;
    return count;
}

// A preamble among the frames of the last burst shows that it broke off.
void BurstFinder::add_preamble(const Acquisition& found)
{
    ++d_counts.preambles;
    if (!d_waiting.empty() && found.start < d_waiting.back().start + d_preamble_len + d_frames_len -
                                                d_aligner.slack_len()) {
        d_waiting.pop_back();
        ++d_counts.dropped_bursts;
    }
    d_waiting.push_back(found);
}

// Numbers skip when bursts are lost, and also when the sender starts again from 0. A skip that
// took too little time is a new start if it goes backwards, or if a new start fits the time.
int BurstFinder::count_missed(const Found& found)
{
    if (!d_last)
        return 0;
    const int number = found.measures.frame_number;
    const int skipped =
        (number - d_last->measures.frame_number - d_frame_count) & (frame_number_modulus - 1);
    const int64_t had_time_for = (found.origin - d_last->origin - d_frames_len) / d_frame_len;
    const bool restarted =
        skipped > had_time_for && (skipped >= frame_number_modulus / 2 || number <= had_time_for);
    return restarted ? 0 : skipped;
}

std::optional<BurstFinder::Found> BurstFinder::next(Samples frames)
{
    for (;;) {
        const int64_t origin =
            d_waiting.empty() ? d_samples.end() : d_waiting.front().start - d_aligner.slack_len();
        const int64_t end = origin + d_aligner.span_len();
        if (const auto found = d_search.next(d_samples, std::min(end, d_samples.end()))) {
            add_preamble(*found);
        } else if (end <= d_samples.end()) {
            const auto measures = d_aligner.align(d_samples.view(origin, d_aligner.span_len()),
                                                  d_waiting.front().cycles_per_sample, frames);
            d_waiting.pop_front();
            ++(measures ? d_counts.bursts : d_counts.dropped_bursts);
            if (!measures)
                continue;
            Found whole{*measures, origin, 0};
            d_counts.missed_frames += whole.missed_frames = count_missed(whole);
            return d_last = whole;
        } else if (!d_conditioned.empty()) {
            const std::size_t count = d_samples.append(d_conditioned).count;
            d_conditioned.erase(d_conditioned.begin(), d_conditioned.begin() + count);
        } else if (d_finished && !d_waiting.empty()) {
            d_samples.append(Buffer<gr_complex>(end - d_samples.end()));
        } else {
            return {};
        }
    }
}

} // namespace gr::otfs_window::kernel
