// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/fft.h>

#include "support/require.h"
#include "support/simd.h"

#include <fftw3.h>
#include <gnuradio/fft/fft.h>

#include <algorithm>
#include <cstdlib>
#include <map>
#include <mutex>

// These are in FFTW's threads library, which GNU Radio may or may not bring. The last is
// from 3.3.9.
extern "C" {
[[gnu::weak]] int fftwf_init_threads();
[[gnu::weak]] void fftwf_plan_with_nthreads(int);
[[gnu::weak]] int fftwf_planner_nthreads();
}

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

/*!
 * FFTW's planner, as if nobody else had used it. It is global, and GNU Radio's FFT
 * blocks leave timed plans in it, which round differently from run to run, and a thread count.
 */
class FreshPlanner
{
public:
    FreshPlanner()
    {
        if (fftwf_init_threads && fftwf_init_threads()) {
            d_others_threads = fftwf_planner_nthreads ? fftwf_planner_nthreads() : 1;
            fftwf_plan_with_nthreads(1);
        }
        d_others_wisdom.reset(fftwf_export_wisdom_to_string());
        fftwf_forget_wisdom();
    }

    ~FreshPlanner()
    {
        fftwf_forget_wisdom();
        if (d_others_wisdom)
            fftwf_import_wisdom_from_string(d_others_wisdom.get());
        if (d_others_threads > 1)
            fftwf_plan_with_nthreads(d_others_threads);
    }

private:
    std::unique_ptr<char, void (*)(void*)> d_others_wisdom{nullptr, std::free};
    int d_others_threads = 1;
};

// A fresh planner takes milliseconds over each plan, so the first shapes keep theirs for good.
using Shape = std::array<int, 4>;
constexpr std::size_t largest_kept_plan_count = 512;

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
    // The planner is not thread-safe, but any number of threads may run one plan.
    const std::lock_guard lock(fft::planner::mutex());
    static auto& kept_plans = *new std::map<Shape, void*>;
    const Shape shape{rows, columns, axis, direction};
    const auto leave_plan = [](void*) {};
    if (const auto kept = kept_plans.find(shape); kept != kept_plans.end()) {
        d_plan = {kept->second, leave_plan};
        return;
    }
    const FreshPlanner planner;
    d_plan.reset(fftwf_plan_many_dft(1, &size, batch, as_fftw(d_staged_in.data()), nullptr, stride,
                                     distance, as_fftw(d_staged_out.data()), nullptr, stride,
                                     distance, direction == forward ? FFTW_FORWARD : FFTW_BACKWARD,
                                     FFTW_ESTIMATE));
    if (kept_plans.size() < largest_kept_plan_count) {
        kept_plans[shape] = d_plan.get();
        d_plan.get_deleter() = leave_plan;
    }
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
