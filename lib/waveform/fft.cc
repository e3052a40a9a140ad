// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/fft.h>

#include "support/require.h"
#include "support/simd.h"

#include <fftw3.h>
#include <gnuradio/fft/fft.h>

#include <algorithm>
#include <mutex>

namespace gr::otfs_window::kernel
{
namespace
{

fftwf_complex* as_fftw(const gr_complex* values)
{
    return reinterpret_cast<fftwf_complex*>(const_cast<gr_complex*>(values));
}

bool aligned_for_fftw(const gr_complex* values)
{
    return fftwf_alignment_of(const_cast<float*>(floats(values))) == 0;
}

void destroy_plan(void* plan)
{
    const std::lock_guard lock(fft::planner::mutex());
    fftwf_destroy_plan(static_cast<fftwf_plan>(plan));
}

} // namespace

BatchFft::BatchFft(int rows, int columns, Axis axis, Direction direction)
    : d_count(std::size_t(rows) * columns), d_plan(nullptr, destroy_plan)
{
    require(rows > 0 && columns > 0, "an FFT needs at least one row and one column");
    // Reserved but not touched, so they take no memory unless a caller needs the staging.
    d_staged_in.reserve(d_count);
    d_staged_out.reserve(d_count);

    const int size = axis == each_row ? columns : rows;
    const int batch = axis == each_row ? rows : columns;
    const int stride = axis == each_row ? 1 : columns;
    const int distance = axis == each_row ? columns : 1;
    // FFTW's planner is not thread-safe. Timed plans would round differently from run to run.
    const std::lock_guard lock(fft::planner::mutex());
    d_plan.reset(fftwf_plan_many_dft(1, &size, batch, as_fftw(d_staged_in.data()), nullptr, stride,
                                     distance, as_fftw(d_staged_out.data()), nullptr, stride,
                                     distance, direction == forward ? FFTW_FORWARD : FFTW_BACKWARD,
                                     FFTW_ESTIMATE));
}

void BatchFft::execute(const gr_complex* in, gr_complex* out)
{
    const auto plan = static_cast<fftwf_plan>(d_plan.get());
    if (in == out || !aligned_for_fftw(in)) {
        d_staged_in.assign(in, in + d_count);
        in = d_staged_in.data();
    }
    if (aligned_for_fftw(out))
        return fftwf_execute_dft(plan, as_fftw(in), as_fftw(out));
    d_staged_out.resize(d_count);
    fftwf_execute_dft(plan, as_fftw(in), as_fftw(d_staged_out.data()));
    std::copy(d_staged_out.begin(), d_staged_out.end(), out);
}

} // namespace gr::otfs_window::kernel
