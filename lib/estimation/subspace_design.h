// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/window.h>

#include "estimation/matrix.h"

#include <algorithm>
#include <memory>

/*!
 * \file
 * The fixed matrices of the subspace estimator. Its channel model is
 *
 *     H(t, m) = Σ_a Σ_d u_a(t) · z[a, d] · exp(−j2π f_m τ_d / M) / √D,
 *
 * with z white, of the channel's mean power. The u_a are Slepian functions scaled by their share
 * of that power; the τ_d are D evenly spaced delays. Everything factors into a time side, which
 * multiplies z from the left, and a delay side, which multiplies it from the right.
 *
 * The time basis follows Zemen and Mecklenbräuker, "Time-variant channel estimation using discrete
 * prolate spheroidal sequences" (2005). The low-rank LMMSE fit along delay follows Edfors, Sandell,
 * van de Beek, Wilson and Börjesson, "OFDM channel estimation by singular value decomposition"
 * (1998).
 */
namespace gr::otfs_window::kernel
{

/*! The delays τ_d = (first + d) / per_bin. Half-bin steps span every fractional delay. */
struct DelayGrid {
    explicit DelayGrid(const FrameFormat& frame)
        : per_bin(frame.fractional_delay() ? 2 : 1), first(1 - per_bin),
          count(per_bin * frame.max_delay_bins() + 1 - 2 * first),
          fft_size(per_bin * frame.delay_bins())
    {
    }
    int per_bin, first, count, fft_size;
};

/*! One side's independent directions of z, strongest first. */
struct Modes {
    ComplexMatrix to_modes;           //!< from observations
    ComplexMatrix from_modes;         //!< to z
    std::vector<float> gain;          //!< the power with which each is observed
    std::vector<float> channel_share; //!< of the channel's power
    int count() const { return gain.size(); }
    /*! At least one. */
    int count_above(float least_gain) const
    {
        return std::find_if(gain.begin() + 1, gain.end(), [=](float g) { return g < least_gain; }) -
               gain.begin();
    }
};

/*! Modes of the pilot's response, whitened against noise and leaked data at one SNR. */
struct PilotModes : Modes {
    float design_snr = 1;
    std::vector<float> noise_share; //!< of the unit disturbance; the rest is leaked data
    /*! Time side only: the first and second derivatives, per column, of the observed modes. */
    ComplexMatrix slope, curvature;
};

struct SubspaceDesign {
    SubspaceDesign(const FrameFormat& frame, const Window& tx, const Window& rx);

    /*! For rectangular windows. It takes a while to make, so all who need it share one. */
    static std::shared_ptr<const SubspaceDesign> shared(const FrameFormat& frame);

    /*! The one whose design SNR is nearest in decibels. */
    static const PilotModes& nearest(const std::vector<PilotModes>& levels, float snr);

    DelayGrid delays;
    Matrix<float> time_to_terms;    //!< row p·N + n, column a: u_a's term p in symbol n
    Matrix<float> terms_to_time;    //!< its transpose
    std::vector<float> time_shares; //!< of the channel's power, in each u_a

    int first_column, column_count; //!< the samples of each symbol that hold the pilot's response
    float reference_column;         //!< the one whose time stands for them all
    std::vector<PilotModes> pilot_time, pilot_delay;
    /*! Unit-gain projections that hold noise alone; empty if the guard leaves too few. */
    ComplexMatrix quiet_time, quiet_delay;
    /*! Unit-power weights that undo the TX window's change along frequency; empty if it has none.
     */
    Buffer<gr_complex> flattening;

    Modes data_time, data_delay; //!< as seen through unit-power symbols in every cell
    float model_error = 0;       //!< the share of the channel that the terms cannot hold
    float window_error = 0;      //!< the share of the window that is not separable
};

} // namespace gr::otfs_window::kernel
