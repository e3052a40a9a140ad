// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/random.h>

#include "support/phasor.h"
#include "support/require.h"

#include <optional>

namespace gr::otfs_window::kernel
{

/*!
 * Clarke's model: the sum of rays of equal strength and random phase that arrive from all around.
 * It is computed at knots, `knot_spacing` samples apart, a batch at a time.
 */
class JakesProcess
{
public:
    static constexpr int ray_count = 32;

    /*!
     * Calls keep(n, phase, share of the largest Doppler) for each ray. Even angles make every
     * realisation's spectrum close to the classical one, and their random offset makes the mean
     * over realisations exactly so. Half a circle holds each Doppler once.
     */
    template <class Keep>
    static void draw_rays(Random random, Keep keep)
    {
        const double offset = random.uniform();
        for (int n = 0; n < ray_count; ++n)
            keep(n, random.next(), std::cos(pi * (n + offset) / ray_count));
    }

    JakesProcess(gr_complex rms_gain, double max_cycles_per_sample, int knot_spacing);
    void draw(Random random);
    /*! Each ray takes the phase of the other's at sample `time`. */
    void join(const JakesProcess& other, int64_t time);

    /*! The gain at sample index · knot_spacing. */
    gr_complex knot(uint64_t index)
    {
        if (d_batch != index / batch_len)
            compute_batch(index / batch_len);
        return d_ray_gain * gr_complex(d_re[index % batch_len], d_im[index % batch_len]);
    }

private:
    static constexpr int batch_len = 16;
    using Batch = std::array<float, batch_len>;
    void compute_batch(uint64_t batch);

    alignas(64) std::array<Batch, ray_count> d_turns_re{}, d_turns_im{}; // since a batch's start
    Batch d_re{}, d_im{};
    std::array<Tone, ray_count> d_rays;
    std::optional<uint64_t> d_batch;
    gr_complex d_ray_gain;
    double d_max_cycles_per_sample;
    int d_knot_spacing;
};

} // namespace gr::otfs_window::kernel
