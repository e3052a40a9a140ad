// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sync/preamble_correlator.h"
#include "sync/recent_samples.h"

namespace gr::otfs_window::kernel
{

struct Acquisition {
    int64_t start;            //!< the preamble's first sample, by the strongest cluster of echoes
    double cycles_per_sample; //!< the carrier offset, with the Doppler shift of that moment
};

/*! Where the search detected the chirp: in chirp_repeats − 1 periods from `first_sample` on. */
struct ChirpDetection {
    int64_t first_sample;
    LagProfile::Window window;
};

/*! Turns a detection into a time and a carrier offset, or rejects it for want of the marker. */
class PreambleSync
{
public:
    PreambleSync(const Preamble& preamble, const FrameFormat& frame, double max_carrier_offset_hz,
                 int antennas = 1);

    /*! resolve() reads samples up to this one. */
    int64_t needed_end(const ChirpDetection& detection) const;
    std::optional<Acquisition> resolve(const RecentSamples& samples,
                                       const ChirpDetection& detection);

private:
    struct Hypothesis {
        int first_period = 0, shift_bins = 0;
        LagProfile::Window window;
        float marker_energy = 0;
    };

    int64_t span_start(const ChirpDetection& detection) const;
    int window_centre(LagProfile::Window window) const;
    Samples bins_of(int period);
    void whiten_periods(const RecentSamples& samples, int64_t first, int periods,
                        const Rotation* rotation = nullptr);
    Hypothesis best_start(int shift_bins);
    bool chirp_goes_on(const Hypothesis& found);
    double fraction_of_bin(int first_period, int periods, int shift_bins, int group);

    PreambleCorrelator d_correlator;
    int d_period, d_repeats, d_marker_repeats, d_earlier_starts, d_start_count, d_span_periods;
    double d_search_range_bins;
    float d_marker_threshold, d_early_stop_threshold, d_total_threshold;
    Buffer<gr_complex> d_bins, d_previous;
    std::vector<LagProfile> d_chirp_profiles, d_marker_profiles;
};

} // namespace gr::otfs_window::kernel
