// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sync/preamble_sync.h"

namespace gr::otfs_window::kernel
{

/*!
 * Watches a stream for preambles, at the cost of two short FFTs a period.
 *
 * It never stops, so a burst that breaks off hides no later one. In the first frame after a
 * preamble, where another is unlikely, it only probes a period here and there.
 */
class PreambleSearch
{
public:
    PreambleSearch(const Preamble& preamble, const FrameFormat& frame, double max_carrier_offset_hz,
                   int antennas = 1);
    explicit PreambleSearch(const LinkConfig& link)
        : PreambleSearch(Preamble(link), link.frame(), link.max_carrier_offset_hz(),
                         link.antennas())
    {
    }

    /*! How far behind its last `limit` next() may read. */
    int look_back_len() const;
    void restart(int64_t first_sample);
    /*! A burst is known to last until here, so it only probes until then too. */
    void probe_until(int64_t end_sample)
    {
        d_probe_until = std::max(d_probe_until, end_sample - 2 * d_period);
    }
    /*! The next preamble that the samples before `limit` settle, if any. */
    std::optional<Acquisition> next(const RecentSamples& samples, int64_t limit);

private:
    LagProfile chirp_profile(const RecentSamples& samples);
    void probe(const RecentSamples& samples);
    void scan(const RecentSamples& samples);

    PreambleCorrelator d_correlator;
    PreambleSync d_sync;
    int d_period, d_preamble_len, d_frame_len;
    Buffer<gr_complex> d_bins;
    /*! As many periods as are sure to lie wholly inside the chirp, however it is aligned. */
    std::vector<LagProfile> d_latest;
    float d_probe_threshold, d_scan_threshold;

    int64_t d_position = 0;
    int64_t d_probe_from = 0, d_probe_until = 0;
    std::size_t d_oldest = 0;
    std::optional<ChirpDetection> d_detection;
    int d_peak_hold_left = 0;
};

} // namespace gr::otfs_window::kernel
