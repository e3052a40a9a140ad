// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/frame_format.h>

#include "estimation/dense_algebra.h"

namespace gr::otfs_window::kernel
{

/*!
 * The delays that a receiver considers, and a basis for their responses. A wide band is cut into
 * sub-bands that each need a small basis, so the cost of estimation grows only with the bandwidth.
 * Delays are in samples from the start of the FFT window's reach: 0 to prefix_len are harmless.
 */
struct DelaySpace {
    explicit DelaySpace(const FrameFormat& frame);

    double delay(int index) const { return first_delay + index * delay_step; }
    int subband_start(int index) const
    {
        return std::min(index * subband_len, subcarriers - subband_len);
    }

    int subcarriers, subband_len, subband_count;
    double first_delay, delay_step;
    int delay_count;
    ComplexMatrix basis;       //!< [subcarrier of a sub-band][q]: orthogonal, with mean power 1
    Matrix<float> coordinates; //!< [q][delay]: each delay's response in that basis
};

/*! What is believed of a channel before it is fitted: a delay profile times a Doppler spectrum. */
struct ScatteringPrior {
    static constexpr int doppler_count = 128;

    /*! A range of values that is likely, inside one that is possible. */
    struct Extent {
        double low, high, lowest, highest;
    };
    /*! \param doppler in cycles a symbol */
    static ScatteringPrior flat(const DelaySpace& space, Extent delay, Extent doppler, float power);
    /*! Of a bin of `doppler_spectrum`, in cycles a symbol. */
    static double doppler_of(int bin)
    {
        return double(bin < doppler_count / 2 ? bin : bin - doppler_count) / doppler_count;
    }

    float power() const;
    /*! E[h[n + lag] · conj(h[n])], over the power. */
    std::complex<double> correlation(int lag) const;
    /*! RMS, in samples. */
    double delay_spread(const DelaySpace& space) const;
    /*! For a receiver that moves its window and its carrier. Whole Doppler bins only. */
    void shift(const DelaySpace& space, double delay_samples, int doppler_bins);

    std::vector<float> delay_powers;                     //!< at each delay of the DelaySpace
    std::array<float, doppler_count> doppler_spectrum{}; //!< in FFT order, with a mean of 1
};

} // namespace gr::otfs_window::kernel
