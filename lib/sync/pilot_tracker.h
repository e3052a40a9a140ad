// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/fft.h>
#include <gnuradio/otfs_window/kernel/link_config.h>

namespace gr::otfs_window::kernel
{

/*!
 * Sets each frame's timing and carrier so that the whole channel falls inside the delays and
 * Doppler shifts that the estimator covers. It reads a delay-Doppler power map off the pilot, and
 * goes by the ends of the channel, not its centre of mass, which one strong path would own.
 *
 * It needs nothing from the decoder, so frames can then be decoded in any order.
 */
class PilotTracker
{
public:
    struct Fix {
        int shift;          //!< samples from where the frame was expected; at most margin()
        int strongest_path; //!< its delay in samples, from where the frame was expected
        double cycles_per_sample;
    };

    explicit PilotTracker(const LinkConfig& link);

    int margin() const { return d_margin; }
    /*! A new burst, with the preamble's carrier offset. */
    void restart(double cycles_per_sample);
    /*! \param samples the frame where it is expected, and margin() more on either side */
    Fix track(ConstSamples samples);

private:
    void design_filters(const LinkConfig& link);
    void sound(ConstSamples samples);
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
