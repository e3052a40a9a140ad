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
            d_interpolators[i][phase] = tapered_sinc(t, 1);
            d_pulses[phase][i] = tapered_sinc(t, band);
        }
    }
}

void PeakCanceller::cancel_near(gr_complex* sample, float highest_power) const
{
    // A lane for each phase.
    Lanes real_sums{}, imaginary_sums{};
    for (int i = 0; i <= 2 * reach; ++i) {
        real_sums += sample[i - reach].real() * d_interpolators[i];
        imaginary_sums += sample[i - reach].imag() * d_interpolators[i];
    }
    gr_complex peak = 0;
    int peak_phase = 0;
    for (int phase = 0; phase < phase_count; ++phase) {
        const gr_complex value(real_sums[phase], imaginary_sums[phase]);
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
    constexpr std::size_t run_len = 32;
    vectorized([&, x = floats(samples.data())] {
        const auto suspect = [=](std::size_t t) {
            const float re = x[2 * t], im = x[2 * t + 1];
            const float sum_re = re + x[2 * t + 2], sum_im = im + x[2 * t + 3];
            return int(re * re + im * im > suspect_power) |
                   int(sum_re * sum_re + sum_im * sum_im > suspect_sum_power);
        };
        for (std::size_t first = 0; first < samples.size(); first += run_len) {
            const std::size_t count = std::min(run_len, samples.size() - first);
            uint32_t suspects = count < run_len ? (1U << count) - 1 : 0;
            if (count == run_len) {
#pragma omp simd reduction(| : suspects)
                for (int t = 0; t < int(run_len); ++t)
                    suspects |= uint32_t(suspect(first + t)) << t;
            }
            for (; suspects != 0; suspects &= suspects - 1) {
                const std::size_t t = first + __builtin_ctz(suspects);
                if (suspect(t))
                    cancel_near(&samples[t] + (std::norm((&samples[t])[1]) > std::norm(samples[t])),
                                highest_power);
            }
        }
    });
}

} // namespace gr::otfs_window::kernel
