// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/interpolator.h"

#include "support/require.h"

#include <cmath>

namespace gr::otfs_window::kernel
{
namespace
{

// The Bessel function I0(x), given x²: libc++ has no std::cyl_bessel_i.
double bessel_i0_of_square(double square)
{
    double sum = 1, term = 1;
    for (int k = 1; k < 24; ++k)
        sum += term *= square / (4 * k * k);
    return sum;
}

} // namespace

double windowed_sinc(double time, double span, double beta)
{
    if (time == std::round(time))
        return time == 0 ? 1 : 0;
    const double place = 2 * time / span;
    return std::sin(pi * time) / (pi * time) *
           bessel_i0_of_square(beta * beta * (1 - place * place)) /
           bessel_i0_of_square(beta * beta);
}

Interpolator::Interpolator()
{
    // The least peak error within ±0.4 of the sample rate, the widest preset's band.
    constexpr double beta = 6.2;
    for (std::size_t row = 0; row < d_rows.size(); ++row) {
        for (int k = 0; k < interpolator_len; ++k)
            d_rows[row][k] = windowed_sinc(k - interpolator_centre - double(row) / (1 << row_bits),
                                           interpolator_len, beta);
    }
}

const Interpolator& Interpolator::shared()
{
    static const Interpolator interpolator;
    return interpolator;
}

bool is_whole_delay(double delay_samples)
{
    return std::abs(delay_samples - std::round(delay_samples)) < 1e-7;
}

DelayFilter::DelayFilter(double delay_samples) : first_delay(std::lround(delay_samples))
{
    if (is_whole_delay(delay_samples))
        return;
    const double whole = std::floor(delay_samples);
    first_delay = int(whole) - interpolator_centre;
    len = interpolator_len;
    taps = Interpolator::shared().taps(uint32_t((delay_samples - whole) * 0x1p32));
}

} // namespace gr::otfs_window::kernel
