// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/lattice_tracker.h"

#include "format/burst_format.h"
#include "support/require.h"
#include "support/rotation.h"

#include <cmath>

namespace gr::otfs_window::kernel
{
namespace
{

// These are a judgement, which the tests of what synchronising costs hold in place.
constexpr int tracking_rounds = 2;
/*! Of the next frame's prior, for paths that come out of a fade. */
constexpr float unlearnt_share = 0.1f;
/*! One frame's mean Doppler shift follows the fading, so the carrier averages up to this many. */
constexpr int carrier_memory_frames = 4;

/*! A weaker delay of the learnt profile may be noise. */
constexpr float least_path_share = 0.002f;
/*!
 * A channel with room to spare sits this far into the range, since echoes mostly come later. At one
 * half, ETU's last path often left the prefix before it had been found, which cost 0.8 dB.
 */
constexpr double preferred_place = 0.25;
/*! Low enough that a path with a few hundredths of the power moves all the others. */
constexpr double displacement_cost = 0.08;

/*! The cost of a path's power: 1 far outside the range, and a little off the preferred place. */
double misplacement(double delay, double range, double resolution)
{
    const double earliest = std::min(resolution / 2, range / 8); // an edge rings before its path
    const double outside = std::max({earliest - delay, delay - range, 0.0}) / resolution;
    const double displacement = (delay - preferred_place * range) / std::max(range, resolution);
    return outside * outside / (1 + outside * outside) +
           displacement_cost * displacement * displacement;
}

} // namespace

LatticeTracker::LatticeTracker(const FrameFormat& frame, const Window& tx_window)
    : d_frame(frame), d_window_len(delay_window_len(frame)), d_margin(d_window_len / 2 + 2),
      d_multicarrier(frame), d_estimator(frame), d_tf(frame.cell_count())
{
    d_estimator.set_windows(tx_window, Window(frame));
}

void LatticeTracker::restart(double cycles_per_sample)
{
    d_cycles_per_sample = cycles_per_sample;
    d_frames = 0;
}

double LatticeTracker::sound(ConstSamples samples, int shift, const ScatteringPrior& prior,
                             int rounds)
{
    const Rotation rotation(-d_cycles_per_sample);
    const auto read = [&](int first, float factor, Samples out) {
        rotation.apply(samples.subspan(d_margin + shift + first), out, factor, first);
    };
    d_multicarrier.demodulate_from(std::cref(read), d_tf);
    d_estimator.sound(d_tf, prior, rounds);
    return std::arg(d_estimator.turn()) / (2 * pi * d_frame.symbol_len());
}

double LatticeTracker::centring_shift() const
{
    const DelaySpace& space = d_estimator.space();
    const std::vector<float>& powers = d_estimator.prior().delay_powers;
    const double range = d_frame.max_delay_bins() * d_frame.samples_per_delay_bin();
    const double resolution = std::max(d_frame.samples_per_delay_bin(), space.delay_step);
    const float least_power = least_path_share * d_estimator.prior().power();
    const auto cost = [&](double shift) {
        double sum = 0;
        for (int j = 0; j < space.delay_count; ++j) {
            if (powers[j] > least_power)
                sum += (powers[j] - least_power) *
                       misplacement(space.delay(j) - shift, range, resolution);
        }
        return sum;
    };
    // Three ever finer grids, the first over the whole margin.
    constexpr int steps = 8;
    double best = 0, least = cost(0);
    for (int grid = 1; grid <= 3; ++grid) {
        const double centre = best, step = d_margin / std::pow(steps, grid);
        for (int i = -steps; i <= steps; ++i) {
            if (const double value = cost(centre + i * step); value < least) {
                least = value;
                best = centre + i * step;
            }
        }
    }
    return best;
}

FrameTracker::Fix LatticeTracker::follow(ConstSamples samples, int shift, double carrier_gain)
{
    d_cycles_per_sample += carrier_gain * sound(samples, shift, d_prior, tracking_rounds);
    const double start = std::clamp<double>(shift + centring_shift(), -d_margin, d_margin);
    const int whole = int(std::lround(start));

    const DelaySpace& space = d_estimator.space();
    ScatteringPrior learnt = d_estimator.prior();
    const auto peak = std::max_element(learnt.delay_powers.begin(), learnt.delay_powers.end());
    const double strongest = shift + space.delay(int(peak - learnt.delay_powers.begin()));
    learnt.shift(space, shift - whole, 0);
    d_prior = d_estimator.flat_prior();
    const float factor = (1 - unlearnt_share) / (learnt.power() + 1e-30f);
    for (int j = 0; j < space.delay_count; ++j)
        d_prior.delay_powers[j] =
            unlearnt_share * d_prior.delay_powers[j] + factor * learnt.delay_powers[j];
    return {whole, int(std::lround(strongest)), d_cycles_per_sample, start - whole};
}

// Returns a first shift, and leaves a carrier and a prior to go with it.
int LatticeTracker::acquire(ConstSamples samples)
{
    const int shift = int((0.5 - preferred_place) * d_window_len), path = d_window_len / 2 - shift;
    const DelaySpace& space = d_estimator.space();

    // A preamble in a fade can misjudge the carrier by more than the frame's range. The aliases lie
    // at other delays, so close to that path every Doppler shift can be told.
    const double near =
        std::max(0.3 * d_frame.pilot_len() * d_frame.samples_per_delay_bin(), space.delay_step);
    const ScatteringPrior::Extent close{path - near, path + near, path - near, path + near};
    d_cycles_per_sample +=
        sound(samples, shift, ScatteringPrior::flat(space, close, {-0.5, 0.5, -0.5, 0.5}, 1), 0);

    const double range = std::max<double>(d_window_len, 4 * space.delay_step);
    const ScatteringPrior::Extent around{path - 0.25 * range, path + 0.5 * range,
                                         path - 0.7 * range, path + range};
    d_prior = d_estimator.flat_prior();
    d_prior.delay_powers = ScatteringPrior::flat(space, around, {}, 1).delay_powers;
    return follow(samples, shift, 1).shift;
}

FrameTracker::Fix LatticeTracker::track(ConstSamples samples)
{
    const int shift = d_frames == 0 ? acquire(samples) : 0;
    ++d_frames;
    return follow(samples, shift, 1.0 / std::min(d_frames, carrier_memory_frames));
}

} // namespace gr::otfs_window::kernel
