// SPDX-License-Identifier: GPL-3.0-or-later
#include "medium/propagation.h"

#include "medium/pass_through.h"
#include "support/require.h"
#include "support/vector_math.h"

#include <tuple>

namespace gr::otfs_window::air
{

ChannelModel model_at_rate(ChannelModel model, const MediumSettings& settings, double rate_hz)
{
    const double ratio = rate_hz / settings.reference_rate_hz;
    for (Tap& tap : model.taps)
        tap.delay_samples *= ratio;
    if (model.bulk_delay_samples)
        *model.bulk_delay_samples *= ratio;
    return model;
}

bool Propagation::Ends::are_tuned_alike() const
{
    const double one_hz = from->grid().rate_hz, other_hz = to->grid().rate_hz;
    const double narrow_hz = std::min(one_hz, other_hz), wide_hz = std::max(one_hz, other_hz);
    return wide_hz < narrow_hz * kernel::Resampler::largest_ratio &&
           std::abs(offset_hz()) + 0.4 * narrow_hz <= 0.5 * wide_hz;
}

bool Propagation::Ends::operator==(const Ends& other) const
{
    return std::tie(from, from_lane, to, to_lane) ==
           std::tie(other.from, other.from_lane, other.to, other.to_lane);
}

Propagation::Propagation(const Ends& ends, const MediumSettings& settings,
                         const ChannelModel& model, gr_complex weight, uint64_t realisation)
    : d_ends(ends), d_weight(weight),
      d_channel(model_at_rate(model, settings, ends.to->grid().rate_hz), ends.to->grid().rate_hz)
{
    const SampleGrid sent = ends.from->grid(), heard = ends.to->grid();
    if (sent.rate_hz != heard.rate_hz)
        d_resampler.emplace(sent.rate_hz, heard.rate_hz);
    d_channel.restart(settings.seed, realisation);
    d_position = heard.nearest_to(sent.time_ns_of(ends.from->position()));
}

ConstSamples Propagation::shifted(ConstSamples in, double rate_hz)
{
    if (const double cycles_per_sample = d_ends.offset_hz() / rate_hz;
        cycles_per_sample != d_cycles_per_sample) {
        d_cycles_per_sample = cycles_per_sample;
        d_rotation = kernel::Rotation(cycles_per_sample);
    }
    if (d_cycles_per_sample == 0)
        return in;
    d_shifted.resize(in.size());
    d_rotation.apply(in, d_shifted);
    const std::complex<double> turn = std::polar(1.0, 2 * pi * d_cycles);
    d_turned.assign(in.size(), 0);
    kernel::add_scaled(d_shifted, gr_complex(turn), d_turned);
    d_cycles = std::remainder(d_cycles + d_cycles_per_sample * double(in.size()), 1.0);
    return d_turned;
}

void Propagation::carry()
{
    // Only the wider band has room for the shift.
    const double sent_hz = d_ends.from->grid().rate_hz, heard_hz = d_ends.to->grid().rate_hz;
    ConstSamples signal = d_ends.from->played(d_ends.from_lane);
    if (sent_hz > heard_hz)
        signal = shifted(signal, sent_hz);
    if (d_resampler)
        signal = pass_through(*d_resampler, signal, d_resampled);
    if (sent_hz <= heard_hz)
        signal = shifted(signal, heard_hz);
    signal = pass_through(d_channel, signal, d_faded);

    // A slow transmitter's first sample can lie before what a fast receiver has delivered.
    const auto count = int64_t(signal.size());
    const int64_t missed = std::clamp<int64_t>(d_ends.to->position() - d_position, 0, count);
    if (missed < count)
        kernel::add_scaled(
            signal.subspan(missed),
            d_weight * amplitude_of(d_ends.from->gain_db(d_ends.from_lane) - default_gain_db),
            d_ends.to->heard(d_ends.to_lane, d_position + missed, count - missed));
    d_position += count;
}

} // namespace gr::otfs_window::air
