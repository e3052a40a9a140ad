// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/transforms.h>

#include "sync/pilot_tracker.h"

namespace gr::otfs_window::kernel
{

/*!
 * A PilotTracker, then the fraction of a delay bin at which the pilot's response is sparsest.
 *
 * A path between two delay bins leaks into all of them, which the threshold estimator and the
 * sparse detectors cannot model. The fraction minimises Σ log(|h[k, l]|² + ε), by iteratively
 * reweighted least squares as in R. Chartrand and W. Yin, "Iteratively reweighted algorithms for
 * compressive sensing", ICASSP 2008. Unlike a peak's position, that minimum is not moved by a
 * second path in the next bin.
 */
class DelayGridTracker : public FrameTracker
{
public:
    DelayGridTracker(const FrameFormat& frame, const Window& tx_window);

    int margin() const override { return d_coarse.margin(); }
    void restart(double cycles_per_sample) override { d_coarse.restart(cycles_per_sample); }
    Fix track(ConstSamples samples) override;

private:
    void design_filter(const Window& tx_window);
    void measure_spectra(ConstSamples samples, double cycles_per_sample);
    /*! h[k, l + fraction] near the pilot, or its derivative by the fraction. */
    void respond(double fraction, bool derivative, Samples cells);
    float median_power();
    double sparsest_fraction();
    float least_path_power();
    int whole_bins(float least_power) const;
    double doppler_bins(float least_power) const;

    FrameFormat d_frame;
    PilotTracker d_coarse;
    int d_rows, d_side_columns, d_columns; // of the response that is looked at
    Multicarrier d_multicarrier;
    BatchFft d_to_doppler, d_to_delay;
    Buffer<gr_complex> d_filter, d_tf, d_doppler_frequency, d_spectra, d_ramp, d_turned, d_delays;
    Buffer<gr_complex> d_cells, d_slopes;
    Buffer<float> d_powers;
};

} // namespace gr::otfs_window::kernel
