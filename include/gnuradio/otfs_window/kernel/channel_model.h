// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/channel_state.h>
#include <gnuradio/otfs_window/kernel/impulse_response.h>

namespace gr::otfs_window
{

/*! A steady ray, as a Path is, or a Rayleigh tap with the classical (Jakes) Doppler spectrum. */
struct Tap {
    std::complex<double> gain = 1; //!< of a fading tap, the RMS value
    double delay_samples = 0;
    double doppler_hz = 0; //!< of a fading tap, the largest
    bool fading = false;
    double delay_s = 0; //!< adds to delay_samples, for a model that suits any sample rate
};

/*!
 * Rays drawn afresh for each frame. The defaults are the paper's channel: whole delay bins l
 * uniform in 0 … l_max, Doppler uniform in ±(k_max + ½) bins, and gains CN(0, q) with
 * q ∝ exp(−power_decay · l), normalised over the rays drawn.
 */
struct RandomPaths {
    int count = 5;
    std::optional<int> max_delay_bins;      //!< the frame's l_max
    std::optional<double> max_doppler_bins; //!< the frame's k_max + ½
    double power_decay = 0.1;
    bool consecutive_delays = false; //!< ray i is at delay bin i
};

/*!
 * The high-speed train of 3GPP TS 36.141 B.3: one ray that does not fade. With
 * x = site_spacing_m / 2 − v·t, its Doppler is max_doppler_hz · x / √(track_distance_m² + x²) until
 * t = site_spacing_m / v, and then the mirror image. The defaults are scenario 1.
 */
struct Train {
    double site_spacing_m = 1000;
    double track_distance_m = 50;
    double speed_kmh = 350;
    double max_doppler_hz = 1340;
    std::optional<double> start_s; //!< t at the first sample; anywhere on the track, by the seed
};

/*!
 * Makes each path's Doppler ν stretch time too: it adds
 * gain · exp(j2πν(t − τ)) · s((1 + ν / carrier_hz)(t − τ)).
 */
struct Stretch {
    static constexpr double largest_share = 0.1; //!< of the carrier, for any path's Doppler

    double carrier_hz = 12e3;
    double common_doppler_hz = 0; //!< adds to every path's
    /*!
     * Each path's own Doppler swings as cos(2π(t − τ) / period_s), so that the delay spread stays
     * bounded. Unset, paths keep their speeds and drift apart.
     */
    std::optional<double> period_s;
};

/*!
 * A satellite in a circular orbit, over an Earth that does not turn. Its changing range shifts and
 * stretches every path alike. Times count from the highest point of the pass.
 */
struct SatellitePass {
    double altitude_km = 600;
    double carrier_hz = 2e9;
    double peak_elevation_deg = 90;
    double lowest_elevation_deg = 10; //!< where the pass begins and ends
    std::optional<double> start_s; //!< the time at the first sample; within the pass, by the seed

    /*! \throws std::invalid_argument naming the parameter and its valid range. */
    void validate() const;
    /*! When the satellite rises through this elevation: at most 0. */
    double time_at_s(double elevation_deg) const;
    double duration_s() const;
    /*! One way. */
    double delay_s(double time_s) const;
    double doppler_hz(double time_s) const;
};

/*!
 * What a channel is like: the sum of its parts. A seed picks one realisation of it.
 * Python's `otfs_window.channels` makes the standard ones.
 */
struct ChannelModel {
    static constexpr int largest_tap_count = 1024;
    static constexpr int largest_delay_samples = 16384;
    /*! How far before delay 0 a replayed tap, or a path that swings, may come. */
    static constexpr int largest_lead_samples = 1024;

    std::vector<Tap> taps;
    std::optional<RandomPaths> random_paths;
    std::optional<Train> train;
    /*!
     * Adds to every delay. Unset, it is 0, except that a FrameChannel centres fractional delays in
     * 0 … l_max, as a receiver's timing would, which keeps their precursors inside the prefix.
     */
    std::optional<double> bulk_delay_samples;
    /*! Replayed in a loop. */
    std::optional<ImpulseResponse> impulse_response = {};
    /*!
     * The response's time at the first sample. Unset, it is 0 in a seed's stream 0, and anywhere in
     * the other streams, which are the simulator's frames.
     */
    std::optional<double> replay_start_s = {};
    std::optional<Stretch> stretch = {};
    std::optional<SatellitePass> satellite = {};

    /*! \throws std::invalid_argument naming the parameter and its valid range. */
    void validate() const;
    /*! The mean power out for unit power in. */
    double power_gain() const;
};

/*! N0 = signal_power / SNR; none for an SNR of infinity. \throws std::invalid_argument */
float noise_variance_for(double snr_db, double signal_power = 1);

} // namespace gr::otfs_window
