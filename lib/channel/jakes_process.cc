// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/jakes_process.h"

#include "support/float_lanes.h"
#include "support/require.h"

namespace gr::otfs_window::kernel
{

JakesProcess::JakesProcess(gr_complex rms_gain, double max_cycles_per_sample, int knot_spacing)
    : d_ray_gain(rms_gain / std::sqrt(float(ray_count))),
      d_max_cycles_per_sample(max_cycles_per_sample), d_knot_spacing(knot_spacing)
{
}

void JakesProcess::draw(Random random)
{
    draw_rays(random, [this](int n, Phase start, double share) {
        d_rays[n] = {start, phase_of(d_max_cycles_per_sample * share)};
    });
    d_batch.reset();
    vectorized([this] {
        for (int n = 0; n < ray_count; ++n) {
            const uint32_t step = coarse(d_rays[n].step * d_knot_spacing);
            float *re = d_turns_re[n].data(), *im = d_turns_im[n].data();
#pragma omp simd
            for (int j = 0; j < batch_len; ++j) {
                const Phasor turn = phasor_of(step * j);
                re[j] = turn.re;
                im[j] = turn.im;
            }
        }
    });
}

void JakesProcess::join(const JakesProcess& other, int64_t time)
{
    for (int n = 0; n < ray_count; ++n)
        d_rays[n].join(other.d_rays[n], time);
    d_batch.reset();
}

void JakesProcess::compute_batch(uint64_t batch)
{
    d_batch = batch;
    with_float_lanes([this, time = int64_t(batch * batch_len * d_knot_spacing)](auto lanes) {
        using Lanes = decltype(lanes);
        alignas(64) uint32_t phases[ray_count];
        alignas(64) float start_re[ray_count], start_im[ray_count];
        for (int n = 0; n < ray_count; ++n)
            phases[n] = coarse(d_rays[n].at(time));
#pragma omp simd
        for (int n = 0; n < ray_count; ++n) {
            const Phasor start = phasor_of(phases[n]);
            start_re[n] = start.re;
            start_im[n] = start.im;
        }
        for (int j = 0; j < batch_len; j += Lanes::count) {
            typename Lanes::Vector re_re{}, im_im{}, re_im{}, im_re{}, turn_re, turn_im;
            for (int n = 0; n < ray_count; ++n) {
                Lanes::load(turn_re, &d_turns_re[n][j]);
                Lanes::load(turn_im, &d_turns_im[n][j]);
                re_re += start_re[n] * turn_re;
                im_im += start_im[n] * turn_im;
                re_im += start_re[n] * turn_im;
                im_re += start_im[n] * turn_re;
            }
            Lanes::store(re_re - im_im, &d_re[j]);
            Lanes::store(re_im + im_re, &d_im[j]);
        }
    });
}

} // namespace gr::otfs_window::kernel
