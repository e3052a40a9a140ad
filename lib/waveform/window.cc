// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/window.h>

#include "support/require.h"
#include "support/vector_math.h"

#include <algorithm>
#include <cmath>

namespace gr::otfs_window
{

Window::Window(const FrameFormat& frame)
    : d_rows(frame.doppler_bins()), d_columns(frame.delay_bins()), d_values(frame.cell_count(), 1)
{
}

Window::Window(const FrameFormat& frame, ConstSamples time, ConstSamples frequency) : Window(frame)
{
    if (!time.empty())
        require_size("the window along time (one for each Doppler bin)", time.size(), d_rows);
    if (!frequency.empty())
        require_size("the window along frequency (one for each delay bin)", frequency.size(),
                     d_columns);
    require_finite("the window along time", time);
    require_finite("the window along frequency", frequency);
    for (int n = 0; n < d_rows; ++n) {
        for (int m = 0; m < d_columns; ++m)
            d_values[n * d_columns + m] =
                (time.empty() ? 1 : time[n]) * (frequency.empty() ? 1 : frequency[m]);
    }
    assign(d_values);
}

Window::Window(const FrameFormat& frame, ConstSamples values) : Window(frame) { assign(values); }

void Window::assign(ConstSamples values)
{
    require_size("the window (doppler_bins × delay_bins)", values.size(), d_values.size());
    require_finite("the window", values);
    double total_power = 0;
    for (const gr_complex value : values)
        total_power += std::norm(std::complex<double>(value));
    require(total_power > 0, "the window must not be all zeros");

    // Rounding residue, as at the ends of a sine window, must not be mistaken for a usable gain.
    constexpr double negligible_power = 1e-14;
    const double factor = std::sqrt(values.size() / total_power);
    d_rectangular = d_time_only = true;
    d_has_zeros = false;
    for (int n = 0; n < d_rows; ++n) {
        for (int i = n * d_columns; i < (n + 1) * d_columns; ++i) {
            const auto scaled = std::complex<double>(values[i]) * factor;
            d_values[i] = std::norm(scaled) < negligible_power ? 0 : gr_complex(scaled);
            d_rectangular &= d_values[i] == gr_complex(1);
            d_time_only &= d_values[i] == d_values[n * d_columns];
            d_has_zeros |= d_values[i] == gr_complex(0);
        }
    }
}

void Window::apply(ConstSamples in, Samples out) const
{
    require_size("the TF grid", in.size(), d_values.size());
    require_size("the output grid", out.size(), d_values.size());
    if (!d_rectangular)
        kernel::multiply(d_values, in, out);
    else if (in.data() != out.data())
        std::copy(in.begin(), in.end(), out.begin());
}

void Window::undo(ConstSamples in, Samples out) const
{
    if (d_rectangular)
        return apply(in, out);
    require_size("the TF grid", in.size(), d_values.size());
    require_size("the output grid", out.size(), d_values.size());
    kernel::multiply_conjugate(d_values, in, out);
    for (std::size_t i = 0; i < out.size(); ++i) {
        const float power = std::norm(d_values[i]);
        out[i] *= power > 0 ? 1 / power : 0;
    }
}

void Window::require_fits(const FrameFormat& frame) const
{
    if (d_rows != frame.doppler_bins() || d_columns != frame.delay_bins())
        throw std::invalid_argument(
            "the window is " + to_text(d_rows) + " × " + to_text(d_columns) + " but the frame is " +
            to_text(frame.doppler_bins()) + " × " + to_text(frame.delay_bins()));
}

} // namespace gr::otfs_window
