// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/impulse_response.h>

#include "support/require.h"

namespace gr::otfs_window
{

ImpulseResponse::ImpulseResponse(ConstSamples gains, std::size_t tap_count, double snapshot_rate_hz,
                                 double tap_rate_hz, double first_delay_s)
    : d_snapshot_rate_hz(snapshot_rate_hz), d_tap_rate_hz(tap_rate_hz),
      d_first_delay_s(first_delay_s)
{
    require_range("the number of taps in h", tap_count, 1, largest_tap_count);
    require_range("the number of values in h", gains.size(), tap_count, largest_size);
    require(gains.size() % tap_count == 0, "h must hold a whole number of snapshots");
    require_range("snapshot_rate_hz", snapshot_rate_hz, 1e-6, 1e12);
    require_range("tap_rate_hz", tap_rate_hz, 1, 1e12);
    require_range("first_delay_s", first_delay_s, -10, 10);
    require_finite("h", gains);

    std::vector<double> powers(tap_count);
    const double weight = double(tap_count) / gains.size();
    for (std::size_t first = 0; first < gains.size(); first += tap_count) {
        for (std::size_t k = 0; k < tap_count; ++k)
            powers[k] += weight * std::norm(std::complex<double>(gains[first + k]));
    }
    for (const double power : powers)
        require_range("the RMS gain of a tap in h", std::sqrt(power), 0, 1e12);
    d_tap_powers = std::make_shared<std::vector<double>>(std::move(powers));
    d_gains = std::make_shared<std::vector<gr_complex>>(gains.begin(), gains.end());
}

} // namespace gr::otfs_window
