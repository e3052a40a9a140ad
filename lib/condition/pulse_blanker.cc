// SPDX-License-Identifier: GPL-3.0-or-later
#include "condition/pulse_blanker.h"

#include "support/fast_math.h"
#include "support/float_lanes.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::otfs_window::kernel
{
namespace
{

constexpr int clipping_rounds = 3; // enough for a pulse that fills a tenth of the samples

int whole_chunks(int count) { return (count + chunk_len - 1) / chunk_len * chunk_len; }

std::size_t ring_len(int count)
{
    std::size_t length = 1;
    while (length < std::size_t(count))
        length *= 2;
    return length;
}

float sum_of_powers(const float* powers, int64_t count)
{
    float total = 0;
    if (count > 0) {
        with_float_lanes([&](auto lanes) {
            using Lanes = decltype(lanes);
            typename Lanes::Vector sums = {}, next;
            for (int64_t i = 0; i < count; i += Lanes::count) {
                Lanes::load(next, powers + i);
                sums += next;
            }
            for (int lane = 0; lane < Lanes::count; ++lane)
                total += sums[lane];
        });
    }
    return total;
}

} // namespace

// The level rises with the signal and falls by 3 dB in two of the longest pulses, so that the end
// of a fade is no rise.
PulseBlanker::PulseBlanker(const WantedSignal& wanted, int largest_step)
    : d_peak_ratio(wanted.peak_ratio), d_longest_pulse_len(whole_chunks(wanted.longest_pulse_len)),
      d_steady_len(whole_chunks(wanted.steady_len)),
      d_smoothing(0.5f * tile_len / float(std::max(d_steady_len, tile_len))),
      d_decay(std::exp2(-0.5f * tile_len / float(std::max(d_longest_pulse_len, d_steady_len)))),
      d_powers(ring_len(longest_hold() + largest_step + 2 * tile_len))
{
}

void PulseBlanker::restart(int64_t first_sample)
{
    d_measured = d_done = first_sample;
    d_followed = (first_sample + tile_len - 1) / tile_len * tile_len;
    d_mean = d_level = 0;
    d_rise.reset();
}

void PulseBlanker::measure_powers(StreamView stream, int64_t limit)
{
    vectorized([this, stream, limit] {
        for (int64_t first = d_measured; first < limit; first += chunk_len) {
            const float* x = floats(stream.at(first, chunk_len).data());
            float* powers = powers_at(first);
#pragma omp simd
            for (int i = 0; i < chunk_len; ++i)
                powers[i] = x[2 * i] * x[2 * i] + x[2 * i + 1] * x[2 * i + 1];
        }
    });
    d_measured = limit;
}

// Powers are not negative, so they order as their bits do.
float PulseBlanker::peak(int64_t first, int64_t end)
{
    return vectorized([powers = powers_at(first), count = int(end - first)] {
        int32_t largest = 0;
#pragma omp simd reduction(max : largest)
        for (int i = 0; i < count; ++i)
            largest = std::max(largest, same_bits<int32_t>(powers[i]));
        return same_bits<float>(largest);
    });
}

double PulseBlanker::total(int64_t first, int64_t end)
{
    const float* start = powers_at(first);
    const int64_t unwrapped = std::min(end - first, d_powers.data() + d_powers.size() - start);
    return sum_of_powers(start, unwrapped) +
           sum_of_powers(d_powers.data(), end - first - unwrapped);
}

float PulseBlanker::mean_below(float ceiling, int64_t first, int64_t end)
{
    return vectorized([this, ceiling, first, end] {
        float sum = 0, count = 0;
        for (int64_t chunk = first; chunk < end; chunk += chunk_len) {
            const float* powers = powers_at(chunk);
#pragma omp simd reduction(+ : sum, count)
            for (int i = 0; i < chunk_len; ++i) {
                sum += powers[i] <= ceiling ? powers[i] : 0;
                count += powers[i] <= ceiling ? 1.f : 0.f;
            }
        }
        return sum / larger(count, 1);
    });
}

void PulseBlanker::follow_level()
{
    constexpr float least_level = 1e-30f; // keeps silence from decaying into subnormal numbers
    for (; d_followed + tile_len <= d_done; d_followed += tile_len) {
        const auto mean = float(total(d_followed, d_followed + tile_len) / tile_len);
        d_mean = larger(d_mean + d_smoothing * (mean - d_mean), least_level);
        d_level = larger(d_mean, d_decay * d_level);
    }
}

void PulseBlanker::blank(StreamView stream, float level, int64_t end, std::vector<Excision>& pulses)
{
    // A noise-like pulse has weak samples too: at its edges, and a few in a row within it.
    constexpr int bridged_len = 6;
    const float strong = d_peak_ratio / 2 * level, raised = 4 * level;
    const int64_t last = end + d_steady_len;
    int64_t earliest = d_done;
    for (int64_t t = d_done; t < end; ++t) {
        if (!(*powers_at(t) > strong))
            continue;
        int64_t first = t, after = t + 1;
        while (first > earliest && *powers_at(first - 1) > raised)
            --first;
        for (int64_t next = after; next < std::min(after + bridged_len, last); ++next) {
            if (*powers_at(next) > (next == after ? raised : strong))
                after = next + 1;
        }
        float energy = 0;
        for (int64_t i = first; i < after; ++i) {
            energy += std::exchange(*powers_at(i), 0);
            stream.at(i, 1)[0] = 0;
        }
        pulses.push_back({first, int(after - first), -0.5f, 0.5f, energy / float(after - first)});
        t = earliest = after;
    }
}

// The rise may have been the signal's own, out of a fade, and the pulse have come later.
float PulseBlanker::level_before(int64_t pulse_end, float level)
{
    int64_t first = pulse_end;
    while (first > d_done && peak(first - chunk_len, first) > d_peak_ratio / 2 * level)
        first -= chunk_len;
    if (first - d_done < d_steady_len)
        return level;
    const auto mean = float(total(d_done, first) / double(first - d_done));
    return larger(level, mean_below(d_peak_ratio / 2 * mean, d_done, first));
}

bool PulseBlanker::resolve_rise(StreamView stream, int64_t limit, std::vector<Excision>& pulses)
{
    for (Rise& rise = *d_rise; rise.end + d_steady_len <= limit; rise.end += chunk_len) {
        const int64_t end = rise.end, last = end + d_steady_len;
        rise.energy_after = rise.energy_after ? *rise.energy_after + total(last - chunk_len, last) -
                                                    total(end - chunk_len, end)
                                              : total(end, last);
        // Further pulses may lie in what follows, and must not count towards its level.
        const float highest = peak(end - chunk_len, end) / d_peak_ratio;
        auto after = float(*rise.energy_after / d_steady_len);
        if (highest > d_level && highest > after / 2) {
            for (int round = 0; round < clipping_rounds; ++round)
                after = mean_below(d_peak_ratio / 2 * after, end, last);
            if (highest > after) {
                blank(stream, level_before(end, larger(d_level, after)), end, pulses);
                d_done = end;
                return true;
            }
        }
        if (end - d_done >= d_longest_pulse_len) {
            d_mean = larger(d_mean, float(total(d_done, end) / double(end - d_done)));
            d_level = larger(d_level, d_mean);
            d_done = end;
            return true;
        }
    }
    return false;
}

int64_t PulseBlanker::advance(StreamView stream, int64_t limit, std::vector<Excision>& pulses)
{
    measure_powers(stream, limit);
    while (d_done < limit) {
        if (d_rise) {
            if (!resolve_rise(stream, limit, pulses))
                break;
            d_rise.reset();
        } else {
            const float threshold = d_peak_ratio * d_level;
            const int64_t end = std::min((d_done / tile_len + 1) * tile_len, limit);
            if (peak(d_done, end) > threshold) {
                while (!(peak(d_done, d_done + chunk_len) > threshold))
                    d_done += chunk_len;
                d_rise = Rise{d_done + chunk_len, {}};
            } else {
                d_done = end;
            }
        }
        follow_level();
    }
    return d_done;
}

} // namespace gr::otfs_window::kernel
