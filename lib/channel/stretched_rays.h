// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/channel_model.h>
#include <gnuradio/otfs_window/kernel/random.h>

#include "channel/trajectory.h"

namespace gr::otfs_window::kernel
{

/*! A ray whose delay shrinks as its phase advances. */
struct StretchedRay {
    /*! How far it has moved at `time`, in samples' worth of travel at its full speed. */
    double travel(double time) const;
    PathPoint at(double time) const;

    gr_complex gain;
    double delay_samples = 0, cycles_per_sample = 0;
    double closing_rate = 0;   //!< delay lost for each unit of travel
    double period_samples = 0; //!< of its swing; 0 if it has none
    double start_cycles = 0, added_delay_samples = 0;
};

/*! The taps of a model that has a Stretch. A fading tap is JakesProcess's rays, one by one. */
class StretchedRays
{
public:
    StretchedRays() = default;
    /*! The input that the rays read has been stretched already, as by `followed_hz`. */
    StretchedRays(std::vector<Path> steady, std::vector<Path> fading, const Stretch& stretch,
                  double sample_rate_hz, double followed_hz);

    void draw(const Random& random);
    /*! Each ray takes the other's phase at `time`, and unless it swings, the other's drift. */
    void join(const StretchedRays& other, int64_t time);
    /*! At `time`, each ray is back at the delay that it had at time 0. */
    void realign(int64_t time);

    const std::vector<StretchedRay>& rays() const { return d_rays; }
    /*! The least delay from now on, and the longest echo of an input that ends at `time`. */
    std::pair<int, int> delay_range(int64_t time) const;
    /*! out[i] += the echoes at time + i. \throws std::runtime_error past the longest delay. */
    void add_echoes(const SampleHistory& input, int64_t time, Samples out) const;

private:
    StretchedRay ray_for(const Path& path) const;

    std::vector<Path> d_steady, d_fading;
    Stretch d_stretch;
    double d_sample_rate_hz = 1, d_followed_hz = 0;
    std::vector<StretchedRay> d_rays;
};

} // namespace gr::otfs_window::kernel
