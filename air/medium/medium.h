// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/channel_emulator.h>

#include <memory>

namespace gr::otfs_window::air
{

/*! A part of the channel between two radios, which all their antennas share by these weights. */
struct SharedPaths {
    ChannelModel model;
    std::array<gr_complex, 2> from{1, 1}, to{1, 1};
};

struct MediumSettings {
    ChannelModel model;           //!< drawn afresh for each pair of antennas
    Impairments impairments;      //!< of every receiver; levels as for noise_variance
    double reference_rate_hz = 1; //!< the samples that the model's delays and the noise refer to
    double noise_variance = 0;    //!< against the samples as sent, at the default transmit gain
    double loss_db = 0;           //!< samples arrive times both gains, less this
    double speed = 1;             //!< the medium's seconds in one of the host's, at most
    bool paced = false;           //!< wait for a radio that would underflow or overflow
    int awaited_receivers = 0;    //!< its clock stays at zero until so many have begun
    uint64_t seed = 0;
    /*! If there are any, the channel is their sum, in place of `model`. */
    std::vector<SharedPaths> shared_paths = {};
};

struct MediumCounters {
    uint64_t radios = 0, bursts = 0, underflows = 0, late_bursts = 0, overflows = 0;
    double time_s = 0;
    double slipped_s = 0; //!< by which its clock has fallen behind what `speed` allows
};

/*! Carries samples between the virtual radios that connect to it. All on the caller's thread. */
class Medium
{
public:
    /*!
     * \param listener a listening, non-blocking Unix socket of type SOCK_SEQPACKET; it is borrowed.
     * \throws std::invalid_argument naming the setting.
     */
    Medium(int listener, const MediumSettings& settings);
    ~Medium();

    /*! Serves the radios for about that long, by the host's clock. */
    void run(double duration_s);
    MediumCounters counters() const;

private:
    struct Parts;
    std::unique_ptr<Parts> d_parts;
};

} // namespace gr::otfs_window::air
