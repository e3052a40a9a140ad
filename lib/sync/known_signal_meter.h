// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "format/frame_burst.h"
#include "sync/retimer.h"

namespace gr::otfs_window::kernel
{

/*! Measurements on the parts of a FrameBurst that the receiver knows: its preamble and trailer. */
class KnownSignalMeter
{
public:
    explicit KnownSignalMeter(const FrameBurst& burst);

    /*!
     * Moves `guess` onto the strongest path of `known` within `reach` samples: the timing to the
     * correlation's peak, and the carrier by the phase between the two halves.
     */
    Alignment refine(ConstSamples received, ConstSamples known, Alignment guess, int reach);

    /*! The best fit of one path at `alignment` to what was received. */
    struct PathFit {
        double power;    //!< received over sent
        double residual; //!< the mean power left over, in the signal's band, for each TF cell
    };
    PathFit fit_path(ConstSamples received, ConstSamples known, const Alignment& alignment);

    /*!
     * The sum of each period's channel times the conjugate of the one before. Its angle is the
     * phase that the carrier left in `alignment` gains in a period, and its size goes with the
     * power.
     */
    gr_complex phase_advance(ConstSamples received, ConstSamples known, const Alignment& alignment);

    struct Levels {
        double channel_power;  //!< received over sent, in the signal's band
        double noise_variance; //!< in one TF cell, at the received level
    };
    /*! From the chirp, whose Doppler shifts look like delays and so are not taken for noise. */
    Levels levels(ConstSamples received, const Alignment& preamble);

private:
    gr_complex correlation(ConstSamples known, std::size_t first);
    ConstSamples period_channel(ConstSamples received, ConstSamples known);

    Preamble d_preamble;
    float d_sent_power;
    int d_window_len;
    double d_bin_samples;
    Retimer d_retimer;
    BatchFft d_to_bins, d_to_lags;
    Buffer<gr_complex> d_aligned, d_products, d_bins, d_known_bins, d_previous, d_lags;
    Buffer<float> d_taper;
};

} // namespace gr::otfs_window::kernel
