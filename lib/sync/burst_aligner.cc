// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/burst_aligner.h"

#include "format/burst_format.h"
#include "waveform/subcarriers.h"

#include <numeric>

namespace gr::otfs_window::kernel
{

BurstAligner::BurstAligner(const FrameBurst& burst, std::unique_ptr<FrameTracker> tracker,
                           bool keeps_emulated_channel)
    : d_burst(burst), d_tracker(std::move(tracker)),
      d_keeps_emulated_channel(keeps_emulated_channel), d_window_len(delay_window_len(burst.air)),
      d_margin(d_tracker ? d_tracker->margin() : 2),
      // A fine shift is under three delay bins.
      d_pad_len(Retimer::reach + int(std::ceil(3 * burst.air.samples_per_delay_bin() +
                                               largest_clock_offset * burst.air.frame_len()))),
      d_drift_len(d_window_len + 2 * d_margin + int(largest_clock_offset * burst.sample_count())),
      d_slack_len(d_drift_len + d_window_len + d_margin + d_pad_len), d_tones(burst.air, d_margin),
      d_trailer_reader(burst), d_meter(burst),
      d_clock(burst.air.frame_len() / burst.air.samples_per_delay_bin()),
      d_decimator(burst.air, burst.frame),
      d_cuts(burst.frame_count,
             {0, Buffer<gr_complex>(burst.air.frame_len() + 2 * (d_margin + d_pad_len)), 0, {}}),
      d_ends(span_len()), d_trailer(burst.trailer_len()), d_frame(burst.air.frame_len())
{
}

// Returns the frame with the tracker's margins.
Samples BurstAligner::cut_frame(ConstSamples span, int expected_start, Cut& cut)
{
    const int size = cut.samples.size();
    cut.first = std::clamp(expected_start - d_margin - d_pad_len, 0, int(span.size()) - size);
    const ConstSamples raw = span.subspan(cut.first, size);
    std::copy(raw.begin(), raw.end(), cut.samples.begin());
    const Samples inner = Samples(cut.samples).subspan(d_pad_len, size - 2 * d_pad_len);
    d_tones.cancel(inner);

    d_dc =
        std::transform_reduce(inner.begin(), inner.end(), &raw[d_pad_len], gr_complex(),
                              std::plus(), [](auto after, auto before) { return before - after; }) /
        float(inner.size());
    for (int i = 0; i < d_pad_len; ++i) {
        cut.samples[i] -= d_dc;
        cut.samples[size - 1 - i] -= d_dc;
    }
    return inner;
}

void BurstAligner::remove_dc_from_ends(ConstSamples span)
{
    const std::size_t count =
        std::min<std::size_t>(d_trailer.size() + 2 * d_slack_len, span.size());
    for (const std::size_t first : {std::size_t(0), span.size() - count}) {
        std::transform(&span[first], &span[first] + count, &d_ends[first],
                       [dc = d_dc](gr_complex sample) { return sample - dc; });
    }
}

// Leaves the trailer as it was sent in d_trailer.
std::optional<int> BurstAligner::read_trailer(Alignment alignment)
{
    alignment.start = std::round(alignment.start);
    d_retimer.extract(d_ends, alignment, 1, d_trailer);
    const std::optional<int> number = d_trailer_reader.read(d_trailer);
    if (number)
        d_burst.write_trailer(*number, d_trailer);
    return number;
}

std::optional<int> BurstAligner::follow_pilots(ConstSamples span, Alignment& preamble)
{
    const int frame_len = d_burst.air.frame_len(), preamble_len = d_burst.preamble.sample_count();
    d_tracker->restart(preamble.cycles_per_sample);
    int nominal = d_slack_len + preamble_len - d_window_len / 2, drift = 0;
    if (d_burst.air.has_lattice()) { // whose aliases are closer together than the search can tell
        const double path = first_path(span, preamble.cycles_per_sample).start;
        drift = std::clamp(int(std::lround(path)) - d_slack_len, -d_drift_len, d_drift_len);
    }
    for (Cut& cut : d_cuts) {
        const FrameTracker::Fix fix = d_tracker->track(cut_frame(span, nominal + drift, cut));
        cut.alignment = {nominal + drift + fix.shift + fix.fine_shift, 1, fix.cycles_per_sample};
        cut.strongest_path = nominal + drift + fix.strongest_path;
        drift = std::clamp(drift + fix.shift, -d_drift_len, d_drift_len);
        nominal += frame_len;
    }
    remove_dc_from_ends(span);

    // The tracker knows the carrier only modulo the symbol rate, and a preamble in a deep fade can
    // start it on the wrong multiple. The preamble and trailer together settle that.
    const double symbol_rate = 1.0 / d_burst.air.symbol_len();
    Alignment first = d_cuts.front().alignment, trailer = d_cuts.back().alignment;
    first.start += d_window_len / 2.0 - preamble_len;
    trailer.start += d_window_len / 2.0 + frame_len;
    std::optional<int> number;
    double alias = 0;
    for (const int symbol_rates : {0, 1, -1}) {
        alias = symbol_rates * symbol_rate;
        if ((number = read_trailer({trailer.start, 1, trailer.cycles_per_sample + alias})))
            break;
    }
    if (!number)
        return {};
    first.cycles_per_sample += alias;
    trailer.cycles_per_sample += alias;
    const float advance_rad =
        std::arg(d_meter.phase_advance(d_ends, d_trailer, trailer) +
                 d_meter.phase_advance(d_ends, d_burst.preamble_samples, first));
    if (std::isfinite(advance_rad))
        alias += symbol_rate *
                 std::round(advance_rad / (2 * pi * d_burst.preamble.period * symbol_rate));

    for (std::size_t i = 1; i < d_cuts.size(); ++i)
        d_clock.add((d_cuts[i].alignment.start - d_cuts[i - 1].alignment.start - frame_len) /
                    d_burst.air.samples_per_delay_bin());
    preamble.start = d_cuts.front().alignment.start - preamble_len;
    preamble.step = 1 + d_clock.offset();
    for (Cut& cut : d_cuts) {
        // The tracker's timing holds for the middle of a frame.
        cut.alignment.start -= (preamble.step - 1) * frame_len / 2;
        cut.alignment.step = preamble.step;
        cut.alignment.cycles_per_sample += alias;
    }
    return number;
}

Alignment BurstAligner::strongest_path(double acquired_cycles)
{
    // The search gives the time to within a window of two lag groups.
    const int window_len = 2 * d_burst.preamble.period / LagProfile::group_count;
    return d_meter.refine(d_ends, d_burst.preamble_samples,
                          {double(d_slack_len), 1, acquired_cycles},
                          window_len + d_trailer_reader.delay_reach());
}

// The same, before any frame has been cut.
Alignment BurstAligner::first_path(ConstSamples span, double acquired_cycles)
{
    cut_frame(span, d_slack_len + d_burst.preamble.sample_count(), d_cuts.front()); // for the DC
    remove_dc_from_ends(span);
    return strongest_path(acquired_cycles);
}

bool BurstAligner::have_one_carrier(const Alignment& one, const Alignment& other) const
{
    // Several times the error of the estimates at 10 dB.
    constexpr double tolerance_bins = 0.1;
    return std::abs(one.cycles_per_sample - other.cycles_per_sample) *
               d_burst.air.sample_rate_hz() <=
           tolerance_bins * d_burst.air.doppler_bin_hz();
}

// The preamble's path, with its clock, if the preamble and trailer came by that one steady path.
std::optional<Alignment> BurstAligner::cable_path(const Alignment& preamble, double acquired_cycles)
{
    // The noise estimate has as few as 20 degrees of freedom. Other paths, or a cable's ripple,
    // count once they hold a hundredth of the power.
    constexpr double noise_allowance = 2, other_paths_share = 0.01;
    // Several times the error of the estimates at 10 dB.
    constexpr double power_tolerance = 0.25;

    const double noise_variance = d_meter.levels(d_ends, preamble).noise_variance;
    const auto is_one_path = [&](const KnownSignalMeter::PathFit& fit) {
        const double cell_power = fit.power * d_burst.power * d_burst.air.samples_per_delay_bin();
        return fit.residual < noise_allowance * noise_variance + other_paths_share * cell_power;
    };
    Alignment first = strongest_path(acquired_cycles);
    const auto first_fit = d_meter.fit_path(d_ends, d_burst.preamble_samples, first);
    if (!is_one_path(first_fit))
        return {};
    Alignment last = first;
    last.start += d_burst.trailer_start() * preamble.step;
    last = d_meter.refine(d_ends, d_trailer, last, 2 * d_trailer_reader.delay_reach());
    const auto last_fit = d_meter.fit_path(d_ends, d_trailer, last);
    if (!is_one_path(last_fit) || !have_one_carrier(first, last) ||
        std::abs(last_fit.power - first_fit.power) > power_tolerance * first_fit.power)
        return {};
    first.step = (last.start - first.start) / d_burst.trailer_start();
    return first;
}

bool BurstAligner::pilots_show_only(const Alignment& path) const
{
    const double half_frame = d_burst.air.frame_len() / 2.0;
    const double tolerance = (1 + d_burst.air.samples_per_delay_bin()) / 2;
    double middle = d_burst.preamble.sample_count() + half_frame;
    for (const Cut& cut : d_cuts) {
        const double delay = cut.strongest_path + half_frame - path.start - middle * path.step;
        if (!have_one_carrier(path, cut.alignment) || std::abs(delay) > tolerance)
            return false;
        middle += 2 * half_frame;
    }
    return true;
}

// A channel that the frames have been through and the preamble has not was added on purpose. It
// can also lead the tracker so far from the trailer that the trailer goes unread.
std::optional<int> BurstAligner::follow_either(ConstSamples span, Alignment& preamble)
{
    const double acquired_cycles = preamble.cycles_per_sample;
    if (const std::optional<int> number = follow_pilots(span, preamble)) {
        const std::optional<Alignment> cable = cable_path(preamble, acquired_cycles);
        return !cable || pilots_show_only(*cable) ? number : follow_ends(span, preamble);
    }
    const std::optional<int> number = follow_ends(span, preamble);
    return number && cable_path(preamble, acquired_cycles) ? number : std::nullopt;
}

std::optional<int> BurstAligner::follow_ends(ConstSamples span, Alignment& preamble)
{
    const int frame_len = d_burst.air.frame_len(), preamble_len = d_burst.preamble.sample_count();
    preamble = first_path(span, preamble.cycles_per_sample);
    const int reach = d_trailer_reader.delay_reach();
    Alignment trailer = preamble;
    std::optional<int> number;
    for (int i = 0; !number && (i + 1) / 2 * reach <= d_drift_len; ++i) {
        const int drift = (i % 2 == 0 ? -i / 2 : (i + 1) / 2) * reach;
        trailer.start = preamble.start + d_burst.trailer_start() + drift;
        number = read_trailer(trailer);
    }
    if (!number)
        return {};
    trailer = d_meter.refine(d_ends, d_trailer, trailer, 2 * reach);

    // Each timing holds for the middle of its part. A carrier's variance falls as length⁻³.
    const double apart = d_burst.trailer_start() + (d_trailer.size() - preamble_len) / 2.0;
    const double slip = trailer.start - preamble.start - d_burst.trailer_start();
    const double offset = std::clamp(slip / apart, -largest_clock_offset, largest_clock_offset);
    const double trailer_weight = 1 / (1 + std::pow(double(preamble_len) / d_trailer.size(), 3));
    const double cycles_per_sample =
        preamble.cycles_per_sample +
        trailer_weight * (trailer.cycles_per_sample - preamble.cycles_per_sample);
    preamble = {preamble.start - offset * preamble_len / 2, 1 + offset, cycles_per_sample};
    for (std::size_t i = 0; i < d_cuts.size(); ++i) {
        Alignment& alignment = d_cuts[i].alignment = preamble;
        alignment.start += (preamble_len + double(i) * frame_len) * preamble.step;
        cut_frame(span, int(std::lround(alignment.start)), d_cuts[i]);
    }
    return number;
}

std::optional<AlignedBurst> BurstAligner::align(ConstSamples span, double cycles_per_sample,
                                                Samples frames)
{
    Alignment preamble{double(d_slack_len), 1, cycles_per_sample};
    std::optional<int> number;
    if (!d_tracker)
        number = follow_ends(span, preamble);
    else
        number = d_keeps_emulated_channel ? follow_either(span, preamble)
                                          : follow_pilots(span, preamble);
    if (!number)
        return {};

    const KnownSignalMeter::Levels levels = d_meter.levels(d_ends, preamble);
    AlignedBurst measures{*number,
                          d_cuts.front().alignment.start,
                          0,
                          preamble.step - 1,
                          levels.channel_power * d_burst.power,
                          levels.noise_variance / levels.channel_power};
    for (const Cut& cut : d_cuts)
        measures.cycles_per_sample += cut.alignment.cycles_per_sample / d_cuts.size();
    d_gain = 1 / std::sqrt(levels.channel_power);
    write_frames(frames);
    return measures;
}

void BurstAligner::align_alike(ConstSamples span, Samples frames)
{
    forget_dc();
    for (Cut& cut : d_cuts)
        cut_frame(span, cut.first + d_margin + d_pad_len, cut);
    write_frames(frames);
}

void BurstAligner::write_frames(Samples frames)
{
    for (std::size_t i = 0; i < d_cuts.size(); ++i) {
        Alignment alignment = d_cuts[i].alignment;
        alignment.start -= d_cuts[i].first;
        d_retimer.extract(d_cuts[i].samples, alignment, d_gain, d_frame);
        d_decimator.convert(d_frame, row_of(frames, i, d_burst.frame.frame_len()));
    }
}

} // namespace gr::otfs_window::kernel
