// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/burst_finder.h"

#include "support/vector_math.h"
#include "waveform/subcarriers.h"

#include <algorithm>

#include <utility>

namespace gr::otfs_window::kernel
{

BurstFinder::BurstFinder(const FrameBurst& burst, std::unique_ptr<FrameTracker> tracker,
                         bool keeps_emulated_channel, double max_carrier_offset_hz, int antennas)
    : d_frame_count(burst.frame_count), d_frame_len(burst.air.frame_len()),
      d_frames_len(burst.frames_len()), d_preamble_len(burst.preamble.sample_count()),
      d_aligner(burst, std::move(tracker), keeps_emulated_channel),
      d_search(burst.preamble, burst.air, max_carrier_offset_hz, antennas),
      d_sounder(burst.preamble, burst.air), d_samples(latency_len(), antennas),
      d_branches(antennas), d_conditioned(antennas)
{
}

void BurstFinder::condition_for(const WantedSignal& wanted)
{
    end_conditioning();
    d_conditioner.emplace(wanted, 0, d_samples.antennas());
}

void BurstFinder::keep_conditioned(Span<const ConstSamples> antennas)
{
    for (std::size_t i = 0; i < antennas.size(); ++i)
        d_conditioned[i].insert(d_conditioned[i].end(), antennas[i].begin(), antennas[i].end());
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
    d_conditioner->finish([this](Span<const ConstSamples> out) { keep_conditioned(out); });
    count_removals();
    d_conditioner.reset();
    d_counted = {};
}

void BurstFinder::finish()
{
    end_conditioning();
    d_finished = true;
}

std::size_t BurstFinder::write(Span<const ConstSamples> antennas)
{
    if (d_conditioner) {
        constexpr std::size_t largest_piece = 8192; // which keeps d_conditioned in the cache
        const std::size_t count = std::min(antennas[0].size(), largest_piece);
        std::vector<ConstSamples> samples(antennas.begin(), antennas.end());
        for (ConstSamples& piece : samples)
            piece = piece.first(count);
        d_conditioner->process(samples,
                               [this](Span<const ConstSamples> out) { keep_conditioned(out); });
        count_removals();
        d_counts.samples += count;
        return count;
    }
    const auto [count, bad_count] = d_samples.append(antennas, 0);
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
    d_waiting.push_back({found, d_sounder.mixer_for(d_samples, found)});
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

// The branches' noises are equal, so the strongest leads, or the next if that loses the trailer.
std::optional<AlignedBurst> BurstFinder::align(int64_t origin, const Waiting& burst, Samples frames)
{
    const int antennas = d_samples.antennas(), span_len = d_aligner.span_len();
    if (antennas == 1)
        return d_aligner.align(d_samples.view(origin, span_len), burst.cycles_per_sample, frames);
    double antenna_energy = 0;
    for (int i = 0; i < antennas; ++i) {
        const ConstSamples span = d_samples.view(origin, span_len, i);
        d_branches[i].assign(span.begin(), span.end());
        antenna_energy += energy(span) / double(antennas);
    }
    burst.mixer.mix(std::vector<Samples>(d_branches.begin(), d_branches.end()));
    std::vector<std::pair<float, int>> ranking(antennas);
    for (int i = 0; i < antennas; ++i)
        ranking[i] = {energy(d_branches[i]), i};
    std::sort(ranking.begin(), ranking.end(), std::greater());
    const auto frames_of = [&](int branch) {
        return row_of(frames, branch, frames.size() / antennas);
    };
    for (const auto& [lead_energy, lead] : ranking) {
        d_aligner.forget_dc();
        auto measures = d_aligner.align(d_branches[lead], burst.cycles_per_sample, frames_of(lead));
        if (!measures)
            continue;
        for (int i = 0; i < antennas; ++i) {
            if (i != lead)
                d_aligner.align_alike(d_branches[i], frames_of(i));
        }
        measures->power *= antenna_energy / lead_energy;
        return measures;
    }
    return {};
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
            const auto measures = align(origin, d_waiting.front(), frames);
            d_waiting.pop_front();
            ++(measures ? d_counts.bursts : d_counts.dropped_bursts);
            if (!measures)
                continue;
            Found whole{*measures, origin, 0};
            d_counts.missed_frames += whole.missed_frames = count_missed(whole);
            return d_last = whole;
        } else if (!d_conditioned[0].empty()) {
            const std::size_t count =
                d_samples
                    .append(std::vector<ConstSamples>(d_conditioned.begin(), d_conditioned.end()),
                            0)
                    .count;
            for (Buffer<gr_complex>& kept : d_conditioned)
                kept.erase(kept.begin(), kept.begin() + count);
        } else if (d_finished && !d_waiting.empty()) {
            d_samples.append(Buffer<gr_complex>(end - d_samples.end()));
        } else {
            return {};
        }
    }
}

} // namespace gr::otfs_window::kernel
