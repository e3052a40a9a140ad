// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/radio_time.h"

#include <gnuradio/logger.h>

namespace gr::otfs_window
{

/*! The time of each received sample, from a radio's rx_time and rx_rate tags. */
class SampleClock
{
public:
    explicit SampleClock(double link_rate_hz)
        : d_link_rate_hz(link_rate_hz), d_rate_hz(link_rate_hz)
    {
    }

    RadioTime time_at(int64_t sample) const
    {
        return d_known_time.after(double(sample - d_known_sample) / d_rate_hz);
    }

    /*! For an rx_time tag. \return true if samples were lost before it; a retune loses none. */
    bool set_time(int64_t sample, const pmt::pmt_t& value)
    {
        const std::optional<RadioTime> time = RadioTime::from_pmt(value);
        if (!time)
            return false;
        // If rx_rate is not the link's, either may be right; and a resampler rounds a tag's place.
        const double tolerance_samples = d_rate_differed ? 2 : 0.75;
        const auto fits = [&](double rate_hz) {
            const double expected = time->seconds_since(d_known_time) * rate_hz;
            return std::abs(expected - double(sample - d_known_sample)) <= tolerance_samples;
        };
        const bool gap = d_is_set && !fits(d_rate_hz) && !fits(d_link_rate_hz);
        d_known_time = *time;
        d_known_sample = sample;
        d_is_set = true;
        return gap;
    }

    /*! For an rx_rate tag. Warns, once, of a rate that is not the link's. */
    void set_rate(const pmt::pmt_t& value, gr::logger& log)
    {
        const double rate_hz = RadioTime::number_of(value);
        if (!(rate_hz > 0 && std::isfinite(rate_hz)))
            return;
        const double error = std::abs(rate_hz / d_link_rate_hz - 1);
        d_rate_hz = error <= largest_decodable_error ? rate_hz : d_link_rate_hz;
        if (error > largest_unremarkable_error && !std::exchange(d_rate_differed, true))
            log.warn("rx_rate says {:.0f} samples/s, but the link needs {:.0f}: unless the samples "
                     "have been resampled already, put an OTFS Resampler before this block",
                     rate_hz, d_link_rate_hz);
    }

private:
    // A radio's own clock errs by as much.
    static constexpr double largest_unremarkable_error = 10e-6;
    // A USRP's 1.923077 MS/s is 0.16% off, and decodes. At 20 MS/s for 19.2 nothing does, so such
    // a tag can matter only if it is stale: GNU Radio's resamplers pass it on unchanged.
    static constexpr double largest_decodable_error = 5e-3;

    double d_link_rate_hz, d_rate_hz;
    RadioTime d_known_time;
    int64_t d_known_sample = 0;
    bool d_is_set = false, d_rate_differed = false;
};

} // namespace gr::otfs_window
