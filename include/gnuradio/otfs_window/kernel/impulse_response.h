// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/types.h>

#include <memory>

namespace gr::otfs_window
{

/*!
 * A measured channel h[snapshot, tap]. Tap k is a path with the delay
 * first_delay_s + k / tap_rate_hz, and h[s, k] is its gain at the output's time
 * s / snapshot_rate_hz. It cannot change, and copies share their values.
 */
class ImpulseResponse
{
public:
    static constexpr int largest_tap_count = 16384;
    static constexpr std::size_t largest_size = std::size_t(1) << 25;

    /*! `gains` holds one snapshot after another. \throws std::invalid_argument */
    ImpulseResponse(ConstSamples gains, std::size_t tap_count, double snapshot_rate_hz,
                    double tap_rate_hz, double first_delay_s = 0);

    ConstSamples gains() const { return *d_gains; }
    /*! Each tap's mean power. */
    Span<const double> tap_powers() const { return *d_tap_powers; }
    std::size_t tap_count() const { return d_tap_powers->size(); }
    std::size_t snapshot_count() const { return d_gains->size() / tap_count(); }
    double snapshot_rate_hz() const { return d_snapshot_rate_hz; }
    double tap_rate_hz() const { return d_tap_rate_hz; }
    /*! May be negative, for a band-limited pulse's precursors. */
    double first_delay_s() const { return d_first_delay_s; }

private:
    std::shared_ptr<const std::vector<gr_complex>> d_gains;
    std::shared_ptr<const std::vector<double>> d_tap_powers;
    double d_snapshot_rate_hz, d_tap_rate_hz, d_first_delay_s;
};

} // namespace gr::otfs_window
