// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/rotation.h"

#include "channel/phasor.h"
#include "support/simd.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{

void rotate_samples(ConstSamples in, double cycles_per_sample, float factor, Samples out)
{
    vectorized([factor, step = phase_of(cycles_per_sample), x = floats(in.data()),
                y = floats(out.data()), count = out.size()] {
        // One run's phasors serve every run, turned by the phase at its start.
        constexpr std::size_t run = 256;
        alignas(64) std::array<float, run> cosines, sines;
#pragma omp simd
        for (uint32_t t = 0; t < run; ++t) {
            const Phasor turn = phasor_of(coarse(step) * t);
            cosines[t] = factor * turn.re;
            sines[t] = factor * turn.im;
        }
        for (std::size_t first = 0; first < count; first += run) {
            const Phasor start = phasor_of(coarse(step * first));
            const float* from = x + 2 * first;
            float* to = y + 2 * first;
            const std::size_t length = count - first < run ? count - first : run;
#pragma omp simd
            for (std::size_t t = 0; t < length; ++t) {
                const float c = start.re * cosines[t] - start.im * sines[t];
                const float s = start.re * sines[t] + start.im * cosines[t];
                const float re = from[2 * t], im = from[2 * t + 1];
                to[2 * t] = re * c - im * s;
                to[2 * t + 1] = re * s + im * c;
            }
        }
    });
}

} // namespace gr::otfs_window::kernel
