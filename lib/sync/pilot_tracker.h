// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/fft.h>
#include <gnuradio/otfs_window/kernel/link_config.h>

#include "sync/frame_tracker.h"

namespace gr::otfs_window::kernel
{

/*!
 * Sets each frame's timing and carrier so that the whole channel falls inside the delays and
 * Doppler shifts that the estimator covers. It reads a delay-Doppler power map off the pilot, and
 * goes by the ends of the channel, not its centre of mass, which one strong path would own.
 *
 * It needs nothing from the decoder, so frames can then be decoded in any order.
 *
 * The map is the pilot's response of P. Raviteja, K. T. Phan and Y. Hong, "Embedded pilot-aided
 * channel estimation for OTFS in delay-Doppler channels", IEEE Trans. Veh. Technol. 68(5), 2019.
 */
class PilotTracker : public FrameTracker
{
public:
    PilotTracker(const FrameFormat& frame, const Window& tx_window);
    explicit PilotTracker(const LinkConfig& link) : PilotTracker(link.frame(), link.tx_window()) {}

    int margin() const override { return d_margin; }
    void restart(double cycles_per_sample) override;
    Fix track(ConstSamples samples) override { return track_antennas({&samples, 1}); }
    /*! From the sum of their maps, so their noises should be equal. */
    Fix track_antennas(Span<const ConstSamples> samples);

private:
    void design_filters(const Window& tx_window);
    void add_to_map(ConstSamples samples);
    void add_map_row(int doppler_bin, Span<float> sums) const;
    double place_doppler();
    int place_delay();

    FrameFormat d_frame;
    int d_window_len, d_margin, d_lag_count, d_doppler_count, d_doppler_width;
    int d_first_sample, d_sample_count, d_fft_len; // of each symbol's part that holds the pilot
    BatchFft d_to_bins, d_to_lags, d_to_doppler;
    Buffer<gr_complex> d_filters, d_turns, d_cut, d_bins, d_lags, d_time_lags, d_doppler_lags;
    Buffer<float> d_map, d_lag_powers, d_lag_floors, d_scratch;
    Buffer<float> d_doppler_profile, d_delay_profile; // averaged over the latest frames
    double d_acquired_cycles = 0;
    double d_doppler_centre = 0; // in the map's half bins, not wrapped
};

} // namespace gr::otfs_window::kernel
