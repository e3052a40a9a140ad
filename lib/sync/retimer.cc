// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/retimer.h"

#include "channel/interpolator.h"
#include "support/rotation.h"
#include "support/simd.h"

#include <algorithm>
#include <cmath>

namespace gr::otfs_window::kernel
{
namespace
{

static_assert(Retimer::reach > interpolator_len / 2);

// One filter serves this many samples. At 200 ppm their timing is then right to 0.003 samples.
constexpr int retimed_run_len = 32;

void filter_run(const gr_complex* in, const InterpolatorTaps& taps, Samples out)
{
    vectorized([x = floats(in), &taps, y = floats(out.data()), count = 2 * out.size()] {
        std::array<float, 2 * retimed_run_len> sums{};
        for (int k = 0; k < interpolator_len; ++k) {
#pragma omp simd
            for (int i = 0; i < 2 * retimed_run_len; ++i)
                sums[i] += taps[k] * x[2 * k + i];
        }
        std::copy_n(sums.begin(), count, y);
    });
}

} // namespace

void Retimer::extract(ConstSamples in, const Alignment& alignment, float gain, Samples out)
{
    const int first = int(std::floor(alignment.start)) - reach;
    const int count = int(std::ceil(out.size() * alignment.step)) + 2 * (reach + retimed_run_len);
    const int from = std::clamp(first, 0, int(in.size()));
    const int to = std::clamp(first + count, from, int(in.size()));
    d_rotated.assign(count, 0);
    if (to > from)
        Rotation(-alignment.cycles_per_sample)
            .apply(in.subspan(from), Samples(d_rotated).subspan(from - first, to - from), gain,
                   from);

    constexpr double middle = (retimed_run_len - 1) / 2.0;
    for (std::size_t done = 0; done < out.size(); done += retimed_run_len) {
        const double time = alignment.start - first + (done + middle) * alignment.step - middle;
        const int whole = int(time);
        filter_run(&d_rotated[whole - interpolator_centre],
                   Interpolator::shared().taps(uint32_t((time - whole) * 0x1p32)),
                   out.subspan(done, std::min<std::size_t>(retimed_run_len, out.size() - done)));
    }
}

} // namespace gr::otfs_window::kernel
