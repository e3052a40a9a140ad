// SPDX-License-Identifier: GPL-3.0-or-later
#include "condition/band_finder.h"

#include "support/fast_math.h"
#include "support/vector_math.h"

#include <algorithm>
#include <numeric>

namespace gr::otfs_window::kernel
{
namespace
{

constexpr int dc_reach_bins = 16; // beyond which the window's sidelobes are too low to matter

int groups_outside(const WantedSignal& wanted, double width_hz, int group_count)
{
    const double share = (1 - width_hz / wanted.sample_rate_hz) / 2;
    return std::clamp(int(share * group_count), 0, group_count / 2 - 1);
}

} // namespace

BandFinder::BandFinder(const WantedSignal& wanted)
    : d_ripple_ratio(wanted.ripple_ratio), d_group_count(wanted.block_len / group_len),
      d_empty_groups(groups_outside(wanted, wanted.bandwidth_hz, d_group_count)),
      d_edge_groups(
          groups_outside(wanted, wanted.bandwidth_hz + 2 * wanted.max_offset_hz, d_group_count)),
      d_powers(wanted.block_len), d_group_powers(d_group_count), d_sorted(d_group_count),
      d_recent_seeds(d_group_count), d_notched(wanted.block_len)
{
    BlockSpectrum spectrum(wanted.block_len);
    spectrum.analyze(Buffer<gr_complex>(wanted.block_len, 1));
    const gr_complex* centre = &spectrum.bins()[wanted.block_len / 2];
    for (int bin = -dc_reach_bins; bin <= dc_reach_bins; ++bin)
        d_dc_response.push_back(centre[bin] / *centre);
}

void BandFinder::restart() { std::fill(d_recent_seeds.begin(), d_recent_seeds.end(), 0); }

float BandFinder::median_of(int first_group, int end_group)
{
    const int first = std::clamp(first_group, d_empty_groups, d_group_count - d_empty_groups - 1);
    const int count = std::max(std::min(end_group, d_group_count - d_empty_groups) - first, 1);
    std::copy_n(&d_group_powers[first], count, d_sorted.begin());
    std::nth_element(d_sorted.begin(), d_sorted.begin() + count / 2, d_sorted.begin() + count);
    return d_sorted[count / 2];
}

void BandFinder::measure(ConstSamples bins, ConstSamples block)
{
    std::fill(d_powers.begin(), d_powers.end(), 0);
    add_power(bins, d_powers);
    const int centre = int(bins.size() / 2);
    for (int i = -dc_reach_bins; i <= dc_reach_bins; ++i) {
        d_powers[centre + i] =
            std::norm(bins[centre + i] - bins[centre] * d_dc_response[i + dc_reach_bins]);
    }
    for (int group = 0; group < d_group_count; ++group) {
        const float* powers = &d_powers[std::size_t(group) * group_len];
        d_group_powers[group] = std::accumulate(powers, powers + group_len, 0.f) / group_len;
    }

    // Of a burst that only touches the block, the window leaves a few samples, whose spectrum can
    // have any shape. That is at most a few hundredths of the energy that the window hid.
    constexpr float hidden_share = 0.05f;
    const float windowed = energy(bins) / float(bins.size());
    const float hidden = larger(energy(block) / float(bins.size()) - 2 * windowed, 0);
    constexpr float rounding_share = 1e-8f; // a clean DC leaves this much
    d_floor = median_of(0, d_group_count) + hidden_share * hidden + rounding_share * windowed;
}

bool BandFinder::is_in_edge(int group) const
{
    return group < d_edge_groups || group >= d_group_count - d_edge_groups;
}

// The threshold is lower in the band edges, where the channel has no peaks, and where there have
// lately been seeds, so that a notch does not come and go as the signal fades.
bool BandFinder::is_seed(int group)
{
    constexpr float lowered = 0.25f, memory = 0.95f, established = 2;
    const float threshold = d_ripple_ratio * d_floor, power = d_group_powers[group];
    float& recent = d_recent_seeds[group];
    recent = (recent > 0.01f ? memory * recent : 0) + (power > threshold ? 1.f : 0.f);
    return power > (is_in_edge(group) || recent > established ? lowered : 1) * threshold;
}

void BandFinder::grow_notch(int group)
{
    const int size = int(d_powers.size());
    const float* powers = &d_powers[std::size_t(group) * group_len];
    const int peak = int(std::max_element(powers, powers + group_len) - d_powers.data());
    if (d_notched[peak])
        return;

    // A bin is better dropped once interference in it outweighs the signal. The channel sets the
    // signal's level there, within limits, since the interferer may be what was measured.
    constexpr int local_groups = 10, bridged_bins = 2;
    constexpr float outweighs = 3; // 2.5 to 5 lose about as few 64QAM packets
    const float local = std::clamp(median_of(group - local_groups, group + local_groups + 1),
                                   d_floor / 4, 3 * d_floor);
    const auto is_raised = [&](int bin) {
        const float level = is_in_edge(bin / group_len) ? d_floor / 2 : outweighs * local;
        return d_powers[(bin - 1) & (size - 1)] + 2 * d_powers[bin] +
                   d_powers[(bin + 1) & (size - 1)] >
               4 * level;
    };
    d_notched[peak] = 1;
    for (const int direction : {-1, 1}) {
        for (int reach = 0, next = 1; next <= reach + 1 + bridged_bins && next < size / 2; ++next) {
            if (!is_raised((peak + direction * next) & (size - 1)))
                continue;
            while (reach < next)
                d_notched[(peak + direction * ++reach) & (size - 1)] = 1;
        }
    }
}

void BandFinder::find(const BlockSpectrum& spectrum, ConstSamples block, int64_t first_sample,
                      std::vector<Excision>& bands)
{
    measure(spectrum.bins(), block);
    std::fill(d_notched.begin(), d_notched.end(), 0);
    bool any = false;
    for (int group = 0; group < d_group_count; ++group) {
        if (is_seed(group)) {
            grow_notch(group);
            any = true;
        }
    }
    const int size = spectrum.length();
    for (int bin = 0; any && bin < size; ++bin) {
        const int first = bin;
        while (bin < size && d_notched[bin])
            ++bin;
        if (bin > first) {
            bands.push_back({first_sample + size / 4, size / 2, spectrum.cycles_below(first),
                             spectrum.cycles_below(bin),
                             energy(spectrum.bins().subspan(first, bin - first)) / float(size)});
        }
    }
}

} // namespace gr::otfs_window::kernel
