// SPDX-License-Identifier: GPL-3.0-or-later
#include "condition/conditioner.h"

#include "support/require.h"
#include "support/usable_samples.h"
#include "support/vector_math.h"

#include <algorithm>
#include <limits>
#include <numeric>
#include <utility>

namespace gr::otfs_window::kernel
{
namespace
{

constexpr int largest_held_len = 1 << 20;
constexpr int trial_hops = 3; // that one block with interference earns; as many in a row earn more

int length_of(double seconds, double sample_rate_hz, int least)
{
    return int(std::clamp<double>(seconds * sample_rate_hz, least, largest_held_len));
}

const WantedSignal& checked(const WantedSignal& wanted)
{
    require_range("block_len", wanted.block_len, WantedSignal::least_block_len,
                  WantedSignal::largest_block_len);
    require((wanted.block_len & (wanted.block_len - 1)) == 0, "block_len must be a power of two");
    require_range("longest_pulse_len", wanted.longest_pulse_len, 1, largest_held_len);
    require_range("steady_len", wanted.steady_len, 1, largest_held_len);
    return wanted;
}

/*! Where a strong interferer has just stopped, its notch would put in far more than was there. */
void subtract_unless_ringing(Samples part, Samples samples)
{
    constexpr std::size_t piece_len = 64;
    constexpr float largest_gain = 10;
    combine(1, samples, -1, part, part);
    for (std::size_t first = 0; first < samples.size(); first += piece_len) {
        const Samples before = samples.subspan(first, piece_len),
                      after = part.subspan(first, piece_len);
        if (energy(after) <= largest_gain * energy(before))
            std::copy(after.begin(), after.end(), before.begin());
    }
}

/*! Beyond its ends a stream is taken to stay at its DC level, since a step would be notched. */
void continue_level(ConstSamples known, Samples unknown)
{
    const gr_complex sum = std::accumulate(known.begin(), known.end(), gr_complex(0));
    std::fill(unknown.begin(), unknown.end(), sum / float(known.size()));
}

template <class Test>
void erase_regions(std::vector<Excision>& regions, Test test)
{
    regions.erase(std::remove_if(regions.begin(), regions.end(), test), regions.end());
}

} // namespace

// Bins of 2 kHz suit both a narrow signal and a tone that sweeps 1.5 MHz in 10 ms.
WantedSignal::WantedSignal(double sample_rate_hz, double bandwidth_hz, double max_offset_hz)
    : sample_rate_hz(sample_rate_hz), bandwidth_hz(bandwidth_hz), max_offset_hz(max_offset_hz),
      block_len(least_block_len)
{
    require_range("sample_rate_hz", sample_rate_hz, 1e-3, 1e12);
    require_range("bandwidth_hz", bandwidth_hz, sample_rate_hz / 64, sample_rate_hz * (1 + 1e-9));
    require_range("max_offset_hz", max_offset_hz, 0, sample_rate_hz / 2);
    longest_pulse_len = length_of(350e-6, sample_rate_hz, 64);
    steady_len = length_of(70e-6, sample_rate_hz, 64);
    while (block_len < largest_block_len && sample_rate_hz / block_len > 2e3)
        block_len *= 2;
}

// One block in 16, or every 4 ms, costs a few hundredths of the receiver's time. A persistent
// interferer is watched for until a second after its last block, in case it is keyed or hops.
Conditioner::Conditioner(const WantedSignal& wanted, int kept_len)
    : d_block_len(checked(wanted).block_len), d_hop_len(d_block_len / 2),
      d_look_stride(length_of(4e-3, wanted.sample_rate_hz, 16 * d_block_len)),
      d_watched_hops(length_of(1, wanted.sample_rate_hz / d_hop_len, trial_hops)),
      d_kept_len(kept_len + wanted.longest_burst_len), d_blanker(wanted, largest_piece + chunk_len),
      d_late_blanker(wanted, d_block_len), d_balancer(wanted), d_spectrum(d_block_len),
      d_finder(wanted),
      d_samples(2 * std::size_t(d_blanker.longest_hold() + d_block_len + 2 * largest_piece)),
      d_overlap(d_hop_len), d_unbalanced(d_hop_len)
{
    if (wanted.lacks_lines)
        d_tones.emplace(d_hop_len);
    restart();
}

// A stream starts under watch, so that its first burst is cleaned too.
void Conditioner::restart(int64_t first_sample)
{
    d_origin = first_sample;
    d_first = -d_block_len;
    std::fill_n(d_samples.begin(), d_block_len, 0);
    d_end = d_balanced = d_cleaned = d_released = d_next_look = 0;
    d_last = std::numeric_limits<int64_t>::max();
    d_notched = -d_hop_len;
    d_observed = 0;
    d_hops_to_watch = 2;
    d_hits_in_a_row = 0;
    d_has_overlap = false;
    d_looked_power = 0;
    d_blanker.restart(0);
    d_late_blanker.restart(0);
    if (d_tones)
        d_tones->restart();
    d_balancer.restart();
    d_finder.restart();
    d_removed.pulses.clear();
    d_removed.bands.clear();
    d_images.clear();
}

void Conditioner::make_room()
{
    if (d_end - d_first + largest_piece <= int64_t(d_samples.size()))
        return;
    const int64_t first = std::min(d_released, d_balanced - d_block_len);
    std::copy(d_samples.begin() + (first - d_first), d_samples.begin() + (d_end - d_first),
              d_samples.begin());
    d_first = first;
    const auto is_old = [before = d_released - d_kept_len - d_block_len](const Excision& region) {
        return region.end_sample() < before;
    };
    erase_regions(d_removed.pulses, is_old);
    erase_regions(d_removed.bands, is_old);
    while (d_images.size() > 1 && d_images[1].first < d_released - d_kept_len)
        d_images.erase(d_images.begin());
}

std::size_t Conditioner::append(ConstSamples samples)
{
    make_room();
    const std::size_t count = std::min<std::size_t>(samples.size(), largest_piece);
    d_totals.bad_samples += copy_usable(samples.first(count), &d_samples[d_end - d_first]);
    d_end += int64_t(count);
    return count;
}

void Conditioner::append_padding()
{
    make_room();
    const StreamView stream{d_samples.data(), d_first};
    continue_level(stream.at(d_end - d_hop_len, d_hop_len), stream.at(d_end, d_hop_len));
    d_end += d_hop_len;
}

// Each step that follows the blanker changes its state only at the end of a hop.
ConstSamples Conditioner::advance()
{
    const StreamView stream{d_samples.data(), d_first};
    const int64_t limit = blank(d_blanker, stream, d_end / chunk_len * chunk_len);
    while (d_balanced < limit) {
        const int64_t hop_end = (d_balanced / d_hop_len + 1) * d_hop_len;
        const int64_t end = std::min(hop_end, limit);
        if (d_tones)
            subtract_tones(stream, end);
        d_balancer.correct(stream.at(d_balanced, end - d_balanced));
        d_balanced = end;
        if (d_hops_to_watch == 0)
            d_notched = d_cleaned = end;
        if (end == hop_end)
            end_hop(stream);
    }
    const int64_t first = std::exchange(d_released, std::min(d_cleaned, d_last));
    return stream.at(first, d_released - first);
}

// Tones go before the balancer, each of whose new estimates would change them.
void Conditioner::subtract_tones(StreamView stream, int64_t end)
{
    const Samples fresh = stream.at(d_balanced, end - d_balanced);
    const int offset = int(d_balanced % d_hop_len);
    if (d_tones->is_subtracting()) {
        d_tones->subtract(fresh, offset);
        blank_again(stream, d_balanced, end);
    }
    std::copy(fresh.begin(), fresh.end(), d_unbalanced.begin() + offset);
    if (end % d_hop_len != 0)
        return;
    d_tones->end_hop(d_unbalanced);
    if (end == d_hop_len) { // a stream's first hop is still held, and serves to measure its own DC
        d_tones->subtract(stream.at(0, d_hop_len), 0);
        blank_again(stream, 0, end);
    }
}

bool Conditioner::is_worth_a_look(StreamView stream)
{
    constexpr int probe_len = 64;
    constexpr float rise = 6;
    if (d_balanced >= d_next_look)
        return true;
    if (energy(stream.at(d_balanced - probe_len, probe_len)) > rise * probe_len * d_looked_power)
        d_next_look = std::min(d_next_look, d_balanced + d_block_len);
    return false;
}

void Conditioner::end_hop(StreamView stream)
{
    const int64_t first = d_balanced - d_block_len;
    const bool watching = d_hops_to_watch > 0;
    // A watch begins with the first block none of whose samples have left.
    if (watching ? first < d_notched : !is_worth_a_look(stream))
        return;

    const Samples block = stream.at(first, d_block_len);
    if (first < 0)
        continue_level(block.subspan(d_hop_len), block.first(d_hop_len));
    std::vector<Excision>& bands = d_removed.bands;
    const std::size_t old_count = bands.size();
    d_spectrum.analyze(block);
    d_finder.find(d_spectrum, block, first, bands);
    if (d_tones)
        d_tones->look(d_spectrum.bins());
    const bool found = bands.size() > old_count;
    d_looked_power = std::max(energy(block) / float(d_block_len), 0.8f * d_looked_power);
    if (d_balanced >= std::max(watching ? d_next_look : 0, d_observed + d_block_len)) {
        d_balancer.observe(d_spectrum.bins(), d_finder.floor());
        d_observed = d_balanced;
        d_images.emplace_back(d_balanced, d_balancer.image());
        d_next_look = d_balanced + (d_balancer.is_settled() ? d_look_stride : d_block_len);
    }

    d_hits_in_a_row = found ? std::min(d_hits_in_a_row + 1, trial_hops) : 0;
    d_hops_to_watch = std::max(d_hops_to_watch - 1, !found                          ? 0
                                                    : d_hits_in_a_row == trial_hops ? d_watched_hops
                                                                                    : trial_hops);
    if (!watching) {
        bands.resize(old_count);
        d_late_blanker.restart(d_balanced);
        return;
    }
    notch(block, Span<const Excision>(bands).subspan(old_count));
    d_notched = first + d_hop_len;
    blank_again(stream, first, d_notched);
    if (d_hops_to_watch == 0)
        d_notched = d_cleaned = d_balanced;
    else
        d_cleaned = blank(d_late_blanker, stream, d_notched);
}

// The block's second half is the next block's input, and must wait.
void Conditioner::notch(Samples block, Span<const Excision> bands)
{
    if (bands.empty() && !d_has_overlap)
        return;
    const ConstSamples part = bands.empty() ? ConstSamples() : d_spectrum.part_in(bands);
    const Samples early = block.first(d_hop_len);
    if (!d_has_overlap)
        std::fill(d_overlap.begin(), d_overlap.end(), 0);
    if (!part.empty())
        add_scaled(part, 1, d_overlap);
    subtract_unless_ringing(d_overlap, early);

    d_has_overlap = !part.empty();
    if (d_has_overlap) {
        std::copy(part.begin() + d_hop_len, part.end(), d_overlap.begin());
        d_totals.notched_samples +=
            std::clamp(d_last, d_notched, d_notched + d_hop_len) - d_notched;
    }
}

int64_t Conditioner::blank(PulseBlanker& blanker, StreamView stream, int64_t limit)
{
    std::size_t counted = d_removed.pulses.size();
    const int64_t done = blanker.advance(stream, limit, d_removed.pulses);
    for (; counted < d_removed.pulses.size(); ++counted) {
        ++d_totals.pulses;
        d_totals.blanked_samples += d_removed.pulses[counted].sample_count;
    }
    return done;
}

// A notch rings on through a blank, at the interferer's own level.
void Conditioner::blank_again(StreamView stream, int64_t first, int64_t end)
{
    for (const Excision& pulse : d_removed.pulses) {
        for (int64_t t = std::max(pulse.first_sample, first); t < std::min(pulse.end_sample(), end);
             ++t)
            stream.at(t, 1)[0] = 0;
    }
}

void Conditioner::excisions(int64_t first_sample, int sample_count, Excisions& out) const
{
    const int64_t first = first_sample - d_origin, end = first + sample_count;
    const auto choose = [&](const std::vector<Excision>& all, int fade_len,
                            std::vector<Excision>& chosen) {
        chosen.clear();
        for (const Excision& region : all) {
            if (region.first_sample - fade_len < end && region.end_sample() + fade_len > first)
                chosen.emplace_back(region).first_sample += d_origin;
        }
    };
    out.image = 0;
    for (const auto& [since, image] : d_images)
        out.image = since < end ? image : out.image;
    choose(d_removed.bands, d_hop_len / 2, out.bands);
    choose(d_removed.pulses, 0, out.pulses);
    std::sort(out.pulses.begin(), out.pulses.end(), [](const Excision& a, const Excision& b) {
        return std::pair(a.first_sample, a.sample_count) <
               std::pair(b.first_sample, b.sample_count);
    });
}

} // namespace gr::otfs_window::kernel
