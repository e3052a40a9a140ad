// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sync/antenna_mixer.h"
#include "sync/preamble_sync.h"

namespace gr::otfs_window::kernel
{

/*!
 * Measures the noise's covariance between antennas on a preamble. Correlating with the chirp
 * gathers the signal into a few lags, whatever its Doppler shift, and leaves noise and interference
 * alone in the rest.
 */
class NoiseSounder
{
public:
    NoiseSounder(const Preamble& preamble, const FrameFormat& frame);

    /*! For a preamble that the search has just given. With one antenna it does no work. */
    AntennaMixer mixer_for(const RecentSamples& samples, const Acquisition& found);

private:
    int d_period, d_windows, d_first_lag, d_lag_count;
    double d_looks;
    BatchFft d_to_bins, d_to_lags;
    Buffer<gr_complex> d_filter, d_turned, d_bins, d_lags;
};

} // namespace gr::otfs_window::kernel
