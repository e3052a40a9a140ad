// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/channel_state.h>

#include <cmath>

namespace gr::otfs_window::kernel
{

SymbolPolynomials::SymbolPolynomials(const FrameFormat& frame)
    : d_span(frame.fft_size() + (frame.zero_padded() ? frame.prefix_len() : 0)),
      d_first_sample(frame.symbol_start(0)), d_symbol_len(frame.symbol_len())
{
    if (frame.pulse() == Pulse::ideal) {
        d_span = 1;
        d_first_sample = 0;
    }
    // The three-term recurrence of the discrete Chebyshev (Gram) polynomials.
    const auto step = [span = double(d_span)](double p) {
        return p / 2 * std::sqrt((span * span - p * p) / std::abs(4 * p * p - 1));
    };
    d_values.resize(std::size_t(frame.channel_terms()) * d_span);
    for (int t = 0; t < d_span; ++t) {
        double previous = 0, current = 1;
        for (int p = 0; p < frame.channel_terms(); ++p) {
            d_values[p * d_span + t] = current;
            const double next = ((t - (d_span - 1) / 2.0) * current - step(p) * previous);
            previous = current;
            current = p + 1 < d_span ? next / step(p + 1) : 0;
        }
    }
}

} // namespace gr::otfs_window::kernel
