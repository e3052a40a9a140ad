// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/pilot_response.h"

#include <gnuradio/otfs_window/kernel/fft.h>

#include "estimation/subspace_design.h"
#include "support/vector_math.h"

#include <algorithm>
#include <cmath>

namespace gr::otfs_window::kernel
{
namespace
{

/*! A periodic signal sampled at the steps of a DelayGrid. */
struct FineSignal {
    /*! Σ_m spectrum(m) · exp(j2π f_m x / fft_size) / M */
    template <class Spectrum>
    FineSignal(const FrameFormat& frame, Spectrum spectrum) : values(DelayGrid(frame).fft_size)
    {
        for (int m = 0; m < frame.delay_bins(); ++m)
            values[wrap(frame.subcarrier_frequency(m))] =
                gr_complex(std::complex<double>(spectrum(m)) / double(frame.delay_bins()));
        BatchFft(1, values.size(), BatchFft::each_row, BatchFft::inverse)
            .execute(values.data(), values.data());
    }
    int wrap(int step) const
    {
        const int size = values.size();
        return (step % size + size) % size;
    }
    std::complex<double> operator()(int step) const { return values[wrap(step)]; }

    Buffer<gr_complex> values;
};

/*! Σ_x density[x] · pulse(a − x) · conj(pulse(b − x)): for each b, a convolution. */
Dense leakage_covariance(const FrameFormat& frame, const FineSignal& pulse, int first_column,
                         int column_count)
{
    const DelayGrid delays(frame);
    const int size = delays.fft_size;
    Buffer<float> density(size);
    for (int l = 0; l < frame.delay_bins(); ++l) {
        for (int d = 0; d < delays.count && frame.is_data_cell(frame.pilot_row(), l); ++d)
            density[pulse.wrap(l * delays.per_bin + delays.first + d)] += 1.f / delays.count;
    }

    BatchFft forward(1, size, BatchFft::each_row, BatchFft::forward);
    BatchFft inverse(1, size, BatchFft::each_row, BatchFft::inverse);
    Buffer<gr_complex> pulse_spectrum(size), signal(size), spectrum(size);
    forward.execute(pulse.values.data(), pulse_spectrum.data());
    Dense covariance(column_count, column_count);
    for (int b = 0; b < column_count; ++b) {
        for (int x = 0; x < size; ++x)
            signal[x] =
                density[x] * gr_complex(std::conj(pulse((first_column + b) * delays.per_bin - x)));
        forward.execute(signal.data(), spectrum.data());
        multiply(spectrum, pulse_spectrum, spectrum);
        inverse.execute(spectrum.data(), signal.data());
        for (int a = 0; a < column_count; ++a)
            covariance(a, b) = signal[(first_column + a) * delays.per_bin] / float(size);
    }
    return 0.5 * (covariance + adjoint(covariance));
}

} // namespace

PilotResponse::PilotResponse(const FrameFormat& frame, const Dense& window)
    : leaks(frame.fractional_delay())
{
    for (int m = 0; m < window.rows; ++m)
        leaks |= std::abs(window(m, 0) - window(0, 0)) > 1e-5;
    // Smeared data is of low rank, so a few columns full of it help to cancel it in the rest.
    const int margin = leaks ? 4 : 0;
    first_column = std::max(frame.pilot_column() - margin, 0);
    const int end_column =
        std::min(frame.pilot_column() + frame.pilot_len() + frame.max_delay_bins() + margin,
                 frame.delay_bins());

    const DelayGrid delays(frame);
    const FineSignal pulse(frame, [&](int m) { return window(m, 0); });
    const std::vector<gr_complex> pilot = frame.pilot_values();
    const int first_step = (first_column - frame.pilot_column()) * delays.per_bin - delays.first;
    const int column_count = end_column - first_column;
    const Dense by_step =
        tabulate(column_count * delays.per_bin + delays.count, 1, [&](int x, int) {
            std::complex<double> sum = 0;
            for (int i = 0; i < frame.pilot_len(); ++i)
                sum += std::complex<double>(pilot[i]) *
                       pulse(first_step + x - delays.count - i * delays.per_bin);
            return sum / std::sqrt(delays.count);
        });
    response = tabulate(column_count, delays.count, [&](int column, int d) {
        return by_step(column * delays.per_bin - d + delays.count, 0);
    });
    leakage = leaks ? leakage_covariance(frame, pulse, first_column, column_count)
                    : Dense(column_count, column_count);
}

Dense delay_gram(const FrameFormat& frame, const Dense& window)
{
    const FineSignal correlation(frame, [&](int m) { return std::norm(window(m, 0)); });
    const int count = DelayGrid(frame).count;
    return tabulate(count, count, [&](int a, int b) {
        return correlation(a - b) * (double(frame.delay_bins()) / count);
    });
}

} // namespace gr::otfs_window::kernel
