// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/types.h>

namespace gr::otfs_window::kernel
{

/*! A rectangle of time and frequency that was removed, the wanted signal's part included. */
struct Excision {
    int64_t first_sample = 0;
    int sample_count = 0;
    float low_cycles = -0.5f, high_cycles = 0.5f; //!< for each sample
    float power = 0;                              //!< that went with it, in each of its samples

    int64_t end_sample() const { return first_sample + sample_count; }
};

/*! What was removed from a stretch of the stream, as means over it. They add, for a later mean. */
struct InterferenceMeasures {
    double blanked_share = 0; //!< of the time
    double notched_share = 0; //!< of the occupied band
    double power = 0;         //!< in each sample
    double image_power = 0;   //!< over the signal's

    InterferenceMeasures& operator+=(const InterferenceMeasures& other)
    {
        blanked_share += other.blanked_share;
        notched_share += other.notched_share;
        power += other.power;
        image_power += other.image_power;
        return *this;
    }
};

/*!
 * What the conditioner removed from a stretch of the stream: nothing, in clean air. A frame's
 * receiver can discount cells by lost_shares(), or put the signal back with a Restorer.
 */
struct Excisions {
    std::vector<Excision> pulses; //!< exactly zero in the output
    /*! In order of time. Each is the middle half of an FFT block, and fades over the rest of it. */
    std::vector<Excision> bands;
    /*! The IqBalancer's, at the end of the stretch. Correcting it loses nothing. */
    gr_complex image = 0;

    bool empty() const { return pulses.empty() && bands.empty(); }

    /*!
     * The share s that each bin of an FFT of shares.size() samples has lost, in the FFT's order.
     * The cell's gain is then 1 − s, and s·(1 − s) of the received signal's power adds to its
     * noise. So divide it by 1 − s and give it the variance (N0 + s · power) / (1 − s), or erase
     * it where s is near 1.
     *
     * \param first_sample of the FFT's window, after a cyclic prefix of `prefix_len`
     * \param carrier_cycles the offset that the receiver removes before its FFT, for each sample
     */
    void lost_shares(int64_t first_sample, int prefix_len, double carrier_cycles,
                     Span<float> shares) const;

    /*! \param band_cycles the occupied bandwidth over the sample rate */
    InterferenceMeasures measure(int64_t first_sample, int sample_count, double band_cycles) const;
};

} // namespace gr::otfs_window::kernel
