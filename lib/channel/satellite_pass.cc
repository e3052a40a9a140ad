// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/channel_model.h>

#include "support/require.h"

#include <algorithm>
#include <cmath>

namespace gr::otfs_window
{
namespace
{

constexpr double earth_radius_m = 6371e3, earth_gm_m3_per_s2 = 3.986004418e14;
constexpr double light_m_per_s = 299792458;

double orbit_radius_m(const SatellitePass& pass) { return earth_radius_m + 1e3 * pass.altitude_km; }

double orbit_rad_per_s(const SatellitePass& pass)
{
    const double radius_m = orbit_radius_m(pass);
    return std::sqrt(earth_gm_m3_per_s2 / radius_m) / radius_m;
}

// Of the angle at the Earth's centre between the station and a satellite at this elevation.
double central_cosine(const SatellitePass& pass, double elevation_deg)
{
    const double rad = elevation_deg * pi / 180;
    return std::cos(std::acos(earth_radius_m / orbit_radius_m(pass) * std::cos(rad)) - rad);
}

// The range squared is R² + r² − this · cos ωt.
double range_swing_m2(const SatellitePass& pass)
{
    return 2 * earth_radius_m * orbit_radius_m(pass) *
           central_cosine(pass, pass.peak_elevation_deg);
}

} // namespace

void SatellitePass::validate() const
{
    require_range("altitude_km", altitude_km, 100, 50000);
    require_range("carrier_hz", carrier_hz, 1, 1e12);
    require_range("peak_elevation_deg", peak_elevation_deg, 0, 90);
    require_range("lowest_elevation_deg", lowest_elevation_deg, 0, peak_elevation_deg,
                  "peak_elevation_deg");
    require_range("start_s", start_s.value_or(0), -1e6, 1e6);
}

double SatellitePass::time_at_s(double elevation_deg) const
{
    require_range("elevation_deg", elevation_deg, 0, peak_elevation_deg, "peak_elevation_deg");
    const double cosine =
        central_cosine(*this, elevation_deg) / central_cosine(*this, peak_elevation_deg);
    return -std::acos(std::min(cosine, 1.0)) / orbit_rad_per_s(*this);
}

double SatellitePass::duration_s() const { return -2 * time_at_s(lowest_elevation_deg); }

double SatellitePass::delay_s(double time_s) const
{
    const double radius_m = orbit_radius_m(*this);
    return std::sqrt(earth_radius_m * earth_radius_m + radius_m * radius_m -
                     range_swing_m2(*this) * std::cos(orbit_rad_per_s(*this) * time_s)) /
           light_m_per_s;
}

double SatellitePass::doppler_hz(double time_s) const
{
    const double rate = orbit_rad_per_s(*this), range_m = delay_s(time_s) * light_m_per_s;
    const double receding_m_per_s =
        range_swing_m2(*this) * rate * std::sin(rate * time_s) / (2 * range_m);
    return -receding_m_per_s / light_m_per_s * carrier_hz;
}

} // namespace gr::otfs_window
