// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/stretch_projector.h"

#include "support/require.h"

namespace gr::otfs_window::kernel
{

void StretchProjector::add_ray(const StretchedRay& ray, int64_t frame_start,
                               ChannelState& state) const
{
    double kept = 0;
    for (int n = 0; n < d_frame.doppler_bins(); ++n)
        kept += add_symbol(ray, frame_start, n, state) / d_frame.doppler_bins();
    state.error_variance += std::max(std::norm(ray.gain) - kept, 0.0);
}

double StretchProjector::add_symbol(const StretchedRay& ray, int64_t frame_start, int symbol,
                                    ChannelState& state) const
{
    using Complex = std::complex<double>;
    constexpr int most_powers = 32;
    const int span = d_polynomials.span(), terms = d_frame.channel_terms();
    const int columns = d_frame.delay_bins();
    const PathArc arc(ray, double(frame_start + d_polynomials.first_sample(symbol)), span);
    const double middle_delay = arc.delay_samples((span - 1) / 2.0);

    const double largest_rad = pi * std::abs(ray.closing_rate) * span / 2;
    int powers = 1;
    for (double next = largest_rad; next > 1e-5 && powers < most_powers;)
        next *= largest_rad / ++powers;

    std::array<std::array<Complex, most_powers>, FrameFormat::largest_channel_terms> series{};
    for (int t = 0; t < span; ++t) {
        const double drift = arc.delay_samples(t) - middle_delay;
        Complex value = Complex(turned(ray.gain, arc.turn(t))) / double(span);
        for (int k = 0; k < powers; value *= drift / ++k) {
            for (int p = 0; p < terms; ++p)
                series[p][k] += value * double(d_polynomials.row(p)[t]);
        }
    }

    const double rad_per_subcarrier = -2 * pi / d_frame.fft_size();
    const int lowest = -(columns / 2);
    const Complex step = std::polar(1.0, rad_per_subcarrier * middle_delay);
    Complex phasor = std::polar(1.0, rad_per_subcarrier * middle_delay * lowest);
    double kept = 0;
    for (int f = lowest; f < lowest + columns; ++f, phasor *= step) {
        const double rad = rad_per_subcarrier * f;
        for (int p = 0; p < terms; ++p) {
            Complex sum = 0;
            for (int k = powers; k-- > 0;)
                sum = Complex(-rad * sum.imag(), rad * sum.real()) + series[p][k];
            kept += std::norm(sum);
            state.term(p)[symbol * columns + (f < 0 ? f + columns : f)] += gr_complex(sum * phasor);
        }
    }
    return kept / columns;
}

} // namespace gr::otfs_window::kernel
