// SPDX-License-Identifier: GPL-3.0-or-later
#include "format/lattice/peak_canceller.h"

#include "support/require.h"
#include "support/simd.h"

#include <algorithm>
#include <cmath>

namespace gr::otfs_window::kernel
{

PeakCanceller::PeakCanceller(const FrameFormat& frame)
{
    const double band = double(frame.delay_bins()) / frame.fft_size();
    const auto tapered_sinc = [](double t, double width) {
        const double x = pi * width * t;
        return float((x == 0 ? 1 : std::sin(x) / x) *
                     std::pow(std::cos(pi * t / (2 * reach + 2)), 2));
    };
    for (int phase = 0; phase < phase_count; ++phase) {
        for (int i = 0; i <= 2 * reach; ++i) {
            const double t = i - reach - (phase - phase_count / 2) / 4.0; // NOLINT: a whole half
            d_interpolators[phase][i] = tapered_sinc(t, 1);
            d_pulses[phase][i] = tapered_sinc(t, band);
        }
    }
}

void PeakCanceller::cancel_near(gr_complex* sample, float highest_power) const
{
    gr_complex peak = 0;
    int peak_phase = 0;
    for (int phase = 0; phase < phase_count; ++phase) {
        gr_complex value = 0;
        for (int i = 0; i <= 2 * reach; ++i)
            value += d_interpolators[phase][i] * sample[i - reach];
        if (std::norm(value) > std::norm(peak)) {
            peak = value;
            peak_phase = phase;
        }
    }
    if (!(std::norm(peak) > highest_power))
        return;
    const gr_complex excess = peak * (1 - std::sqrt(highest_power / std::norm(peak)));
    for (int i = 0; i <= 2 * reach; ++i)
        sample[i - reach] -= d_pulses[peak_phase][i] * excess;
}

void PeakCanceller::cancel(Samples samples, float highest_power) const
{
    // A peak midway between two samples makes their sum large, though each may be 3 dB below it.
    const float suspect_power = 0.8f * highest_power, suspect_sum_power = 1.7f * highest_power;
    constexpr std::size_t run_len = 16;
    vectorized([&, x = floats(samples.data())] {
        const auto suspect = [=](std::size_t t) {
            const float re = x[2 * t], im = x[2 * t + 1];
            const float sum_re = re + x[2 * t + 2], sum_im = im + x[2 * t + 3];
            return int(re * re + im * im > suspect_power) |
                   int(sum_re * sum_re + sum_im * sum_im > suspect_sum_power);
        };
        for (std::size_t first = 0; first < samples.size(); first += run_len) {
            const std::size_t count = std::min(run_len, samples.size() - first);
            int any = count < run_len;
            if (!any) {
#pragma omp simd reduction(| : any)
                for (std::size_t t = 0; t < run_len; ++t)
                    any |= suspect(first + t);
            }
            for (std::size_t t = first; any && t < first + count; ++t) {
                if (suspect(t))
                    cancel_near(&samples[t] + (std::norm((&samples[t])[1]) > std::norm(samples[t])),
                                highest_power);
            }
        }
    });
}

} // namespace gr::otfs_window::kernel
