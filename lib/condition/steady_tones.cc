// SPDX-License-Identifier: GPL-3.0-or-later
#include "condition/steady_tones.h"

#include "support/require.h"
#include "support/rotation.h"
#include "support/vector_math.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{
namespace
{

constexpr std::size_t most_spurs = 3;
/*! Under a signal that never pauses, the prediction's error is then 38 dB below that signal. */
constexpr std::size_t remembered_hops = 64;
/*! A slow sweep passes for a tone over fewer hops. */
constexpr std::size_t least_spur_hops = 8;

// Shares of the power of all else. The lines of a preamble, a hundredth each, stay below both.
constexpr float least_share = 0.03f, least_change_share = 0.2f;
/*! A tone's power over the scatter of its measures. */
constexpr float least_steadiness = 6;

} // namespace

void SteadyTones::restart()
{
    d_tones.assign(1, {});
    d_sum.clear();
}

void SteadyTones::subtract(Samples samples, int offset) const
{
    for (std::size_t i = 0; is_subtracting() && i < samples.size(); ++i)
        samples[i] -= d_sum[offset + i];
}

void SteadyTones::make_phasors(const Tone& tone)
{
    std::fill(d_phasors.begin(), d_phasors.end(),
              gr_complex(std::polar(1.0, -pi * tone.cycles_per_sample * (d_hop_len - 1))));
    if (!is_dc(tone))
        Rotation(tone.cycles_per_sample).apply(d_phasors, d_phasors);
}

// What is left of the frequency turns the newer half of the measures against the older.
void SteadyTones::refine_frequency(Tone& tone) const
{
    const std::size_t count = tone.measures.size();
    const std::complex<double> step = std::polar(1.0, 2 * pi * tone.cycles_per_sample * d_hop_len);
    std::complex<double> phasor = 1, sums[2] = {};
    double weights[2] = {}, ages[2] = {};
    for (std::size_t age = 0; age < count; ++age, phasor *= step) {
        const auto [amplitude, weight] = tone.measures[age];
        const bool older = 2 * age >= count;
        sums[older] += double(weight) * phasor * std::complex<double>(amplitude);
        weights[older] += weight;
        ages[older] += double(weight) * double(age);
    }
    const double apart_len = (ages[1] / weights[1] - ages[0] / weights[0]) * d_hop_len;
    tone.cycles_per_sample += std::arg(sums[0] * std::conj(sums[1])) / (2 * pi * apart_len);
}

void SteadyTones::predict(Tone& tone) const
{
    const std::complex<double> step = std::polar(1.0, 2 * pi * tone.cycles_per_sample * d_hop_len);
    std::complex<double> phasor = step, sum = 0;
    double weights = 0, powers = 0;
    const bool turns = !is_dc(tone);
    for (const auto& [amplitude, weight] : tone.measures) {
        sum += double(weight) *
               (turns ? phasor * std::complex<double>(amplitude) : std::complex<double>(amplitude));
        powers += double(weight) * std::norm(amplitude);
        weights += weight;
        if (turns)
            phasor *= step;
    }
    const auto count = double(tone.measures.size());
    const double power = std::norm(sum / weights), scatter = powers / weights - power;
    const double ease = tone.subtracted ? 0.25 : 1; // so that a tone does not come and go
    tone.predicted = gr_complex(sum / weights);
    tone.subtracted = (is_dc(tone) || count >= least_spur_hops) &&
                      power * weights / count > ease * (least_share + least_change_share / count) &&
                      power > ease * least_steadiness * scatter;
}

bool SteadyTones::follow(Tone& tone, ConstSamples hop, float power)
{
    if (!is_dc(tone))
        make_phasors(tone);
    const gr_complex left =
        (is_dc(tone) ? sum_of(hop) : projection(hop, d_phasors)) / float(d_hop_len);
    const gr_complex amplitude = left + (tone.subtracted ? tone.predicted : 0);
    constexpr float rounding_share = 1e-6f;
    const float rest =
        std::max(power - std::norm(left), rounding_share * (power + std::norm(amplitude))) + 1e-30f;
    // Two measures give a spur's frequency, and only then is there a prediction to miss.
    const bool changed = tone.measures.size() >= (is_dc(tone) ? 1 : 2) &&
                         std::norm(amplitude - tone.predicted) >
                             least_change_share * std::max({rest, 1 / tone.measures[0].weight,
                                                            std::norm(amplitude)});
    if (changed && !is_dc(tone))
        return false;
    tone.measures.resize(changed ? 0 : std::min(tone.measures.size(), remembered_hops - 1));
    tone.measures.push_front({amplitude, 1 / rest});
    if (!is_dc(tone) && tone.measures.size() > 1)
        refine_frequency(tone);
    predict(tone);
    return is_dc(tone) || tone.subtracted || tone.measures.size() < least_spur_hops;
}

void SteadyTones::end_hop(ConstSamples hop)
{
    const float power = energy(hop) / float(d_hop_len);
    for (auto tone = d_tones.begin(); tone != d_tones.end();)
        tone = follow(*tone, hop, power) ? tone + 1 : d_tones.erase(tone);
    d_sum.clear();
    for (const Tone& tone : d_tones) {
        if (!tone.subtracted)
            continue;
        d_sum.resize(d_hop_len, 0);
        make_phasors(tone);
        add_scaled(d_phasors, tone.predicted, d_sum);
    }
}

void SteadyTones::look(ConstSamples bins)
{
    if (d_tones.size() > most_spurs)
        return;
    const int size = int(bins.size());
    const auto power_at = [&](int bin) { return std::norm(bins[bin & (size - 1)]); };
    int peak = 0;
    for (int bin = 1; bin < size; ++bin)
        peak = power_at(bin) > power_at(peak) ? bin : peak;

    // A line stands alone, unlike a modulated signal or the comb of a preamble.
    constexpr int lobe_bins = 3, clear_bins = 17;
    constexpr float least_ratio = 5;
    for (int apart = lobe_bins; apart <= clear_bins; ++apart) {
        if (!(power_at(peak) >
              least_ratio * std::max(power_at(peak - apart), power_at(peak + apart))))
            return;
    }
    const float below = power_at(peak - 1), above = power_at(peak + 1);
    const double cycles = (peak + (above - below) / (below + power_at(peak) + above)) / size - 0.5;
    if (std::none_of(d_tones.begin(), d_tones.end(), [&](const Tone& tone) {
            return std::abs(tone.cycles_per_sample - cycles) * size < lobe_bins;
        }))
        d_tones.push_back({cycles});
}

} // namespace gr::otfs_window::kernel
