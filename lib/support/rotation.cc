// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/rotation.h"

#include "support/simd.h"

namespace gr::otfs_window::kernel
{

Rotation::Rotation(double cycles_per_sample) : d_step(phase_of(cycles_per_sample))
{
    vectorized([step = coarse(d_step), cosines = d_cosines.data(), sines = d_sines.data()] {
#pragma omp simd
        for (uint32_t t = 0; t < run_len; ++t) {
            const Phasor turn = phasor_of(step * t);
            cosines[t] = turn.re;
            sines[t] = turn.im;
        }
    });
}

void Rotation::apply(ConstSamples in, Samples out, float factor, int first) const
{
    vectorized([factor, first, step = d_step, cosines = d_cosines.data(), sines = d_sines.data(),
                x = floats(in.data()), y = floats(out.data()), count = out.size()] {
        for (std::size_t done = 0; done < count; done += run_len) {
            const Phasor start = phasor_of(coarse(step * (first + done)));
            const float start_re = factor * start.re, start_im = factor * start.im;
            const float* from = x + 2 * done;
            float* to = y + 2 * done;
            const std::size_t length = count - done < run_len ? count - done : run_len;
#pragma omp simd
            for (std::size_t t = 0; t < length; ++t) {
                const float c = start_re * cosines[t] - start_im * sines[t];
                const float s = start_re * sines[t] + start_im * cosines[t];
                const float re = from[2 * t], im = from[2 * t + 1];
                to[2 * t] = re * c - im * s;
                to[2 * t + 1] = re * s + im * c;
            }
        }
    });
}

} // namespace gr::otfs_window::kernel
