// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/replayed_gain.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{

ReplayedPaths::ReplayedPaths(const ImpulseResponse& response, double sample_rate_hz,
                             double bulk_delay_samples)
{
    const double doppler_hz = response.snapshot_count() > 1 ? response.snapshot_rate_hz() / 2 : 0;
    for (std::size_t k = 0; k < response.tap_count(); ++k) {
        const double power = response.tap_powers()[k];
        if (power == 0)
            continue;
        const double delay_s = response.first_delay_s() + k / response.tap_rate_hz();
        columns.push_back(k);
        paths.push_back(
            {std::sqrt(power), delay_s * sample_rate_hz + bulk_delay_samples, doppler_hz});
    }
}

ReplayedGain::ReplayedGain(ImpulseResponse response, std::size_t column, double sample_rate_hz,
                           int knot_spacing)
    : d_response(std::move(response)), d_column(column), d_count(d_response.snapshot_count()),
      d_snapshots_per_knot(knot_spacing * d_response.snapshot_rate_hz() / sample_rate_hz),
      d_before(extension(0, 1)), d_after(extension(d_count - 1, -1))
{
}

// The gain's mean rotation is taken out, the rest is reflected through the end point, and the
// rotation is put back. That keeps value and slope, and continues a single ray exactly.
ReplayedGain::Extension ReplayedGain::extension(int64_t end, int inwards) const
{
    Extension outside{};
    const int known = std::min<int64_t>(outside.size(), d_count - 1);
    const auto inside = [&](int k) {
        return std::complex<double>(stored(end + int64_t(inwards) * k));
    };
    std::complex<double> correlation = 0;
    for (int k = 0; k < known; ++k)
        correlation += inside(k + 1) * std::conj(inside(k));
    const double step_rad = std::arg(correlation);
    for (int k = 1; k <= int(outside.size()); ++k) {
        const int mirror = std::min(k, known);
        const auto reflected =
            2.0 * inside(0) - inside(mirror) * std::polar(1.0, -step_rad * mirror);
        outside[k - 1] = gr_complex(reflected * std::polar(1.0, -step_rad * k));
    }
    return outside;
}

gr_complex ReplayedGain::knot(uint64_t index) const
{
    if (d_count == 1)
        return stored(0);
    const double place = std::fmod(d_start + double(index) * d_snapshots_per_knot, d_count);
    const auto whole = int64_t(place);
    const InterpolatorTaps taps = Interpolator::shared().taps(uint32_t((place - whole) * 0x1p32));
    gr_complex sum = 0;
    for (int k = 0; k < interpolator_len; ++k) {
        const int64_t snapshot = whole - interpolator_centre + k;
        sum += taps[k] * (snapshot < 0          ? d_before[-1 - snapshot]
                          : snapshot >= d_count ? d_after[snapshot - d_count]
                                                : stored(snapshot));
    }
    return sum;
}

} // namespace gr::otfs_window::kernel
