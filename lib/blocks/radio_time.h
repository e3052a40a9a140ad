// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pmt/pmt.h>

#include <cmath>
#include <optional>

namespace gr::otfs_window
{

/*! A time as UHD keeps it: one double would lose single samples after a few years of seconds. */
struct RadioTime {
    static constexpr double latest_s = 1e15;

    /*! From seconds, or a tuple of whole and fractional seconds. Empty for anything else. */
    static std::optional<RadioTime> from_pmt(const pmt::pmt_t& value)
    {
        const bool tuple = pmt::is_tuple(value) && pmt::length(value) == 2;
        const double whole = tuple ? number_of(pmt::tuple_ref(value, 0)) : 0;
        const double fraction = number_of(tuple ? pmt::tuple_ref(value, 1) : value);
        if (!(whole >= 0 && fraction >= 0 && whole + fraction <= latest_s))
            return {};
        return RadioTime().after(whole).after(fraction);
    }

    pmt::pmt_t to_pmt() const
    {
        return whole_s < 0
                   ? RadioTime().to_pmt()
                   : pmt::make_tuple(pmt::from_uint64(whole_s), pmt::from_double(fraction_s));
    }

    RadioTime after(double seconds) const
    {
        const double whole = std::floor(seconds), fraction = fraction_s + (seconds - whole);
        const double carry = std::floor(fraction);
        return {whole_s + int64_t(whole + carry), fraction - carry};
    }

    double seconds_since(RadioTime earlier) const
    {
        return double(whole_s - earlier.whole_s) + (fraction_s - earlier.fraction_s);
    }

    /*! NaN unless it is a real number. */
    static double number_of(const pmt::pmt_t& value)
    {
        if (pmt::is_uint64(value))
            return double(pmt::to_uint64(value));
        return pmt::is_real(value) || pmt::is_integer(value) ? pmt::to_double(value) : NAN;
    }

    int64_t whole_s = 0;
    double fraction_s = 0;
};

} // namespace gr::otfs_window
