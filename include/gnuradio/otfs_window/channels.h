// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/otfs_window/checked_block.h>
#include <gnuradio/otfs_window/kernel/channel_emulator.h>

#include <limits>

/*!
 * \file
 * Noise has the variance N0 = signal_power / SNR in each sample. Blocks that know the frame take
 * signal_power as 1, a data symbol's energy. Each run starts the seed's realisation from time 0.
 */
namespace gr::otfs_window
{

constexpr double no_noise_db = std::numeric_limits<double>::infinity();

/*! A block whose paths and SNR can change while it runs. A refused value changes nothing. */
class tunable_channel : virtual public gr::block, virtual public checked_block
{
public:
    virtual void set_model(const ChannelModel& model) = 0;
    virtual void set_snr_db(double snr_db) = 0;
};

/*!
 * Multipath, Doppler and noise on any stream of complex samples: see kernel::ChannelEmulator.
 * Tags keep their place. When the input ends, the last echoes follow it.
 */
class channel_emulator : public tunable_channel
{
public:
    using sptr = std::shared_ptr<channel_emulator>;
    static sptr make(const ChannelModel& model, double sample_rate_hz, double snr_db = no_noise_db,
                     double signal_power = 1, uint64_t seed = 0);
    virtual void set_signal_power(double signal_power) = 0;
};

/*! A receiver's faults on any stream of complex samples. Tags follow a clock offset. */
class radio_impairments : virtual public gr::block, virtual public checked_block
{
public:
    using sptr = std::shared_ptr<radio_impairments>;
    static sptr make(const Impairments& impairments, double sample_rate_hz, uint64_t seed = 0);
    virtual void set_impairments(const Impairments& impairments) = 0;
};

/*!
 * A channel on whole frames, which tells what it did: see kernel::FrameChannel.
 *
 * - Input 0 and output 0, complex: frames of samples, or TF grids with ideal pulses.
 * - Output 1, complex, optional: the true channel, channel_len() values a frame.
 */
class frame_channel : public tunable_channel
{
public:
    using sptr = std::shared_ptr<frame_channel>;
    static sptr make(const FrameFormat& frame, const ChannelModel& model,
                     double snr_db = no_noise_db, uint64_t seed = 0);
};

/*! The channel output of a frame_channel with the same arguments, ahead of any signal. */
class channel_source : public tunable_channel
{
public:
    using sptr = std::shared_ptr<channel_source>;
    static sptr make(const FrameFormat& frame, const ChannelModel& model,
                     double snr_db = no_noise_db, uint64_t seed = 0);
};

/*!
 * Applies a stream of channels, with their noise: see kernel::DrivenChannel.
 *
 * - Input 0 and output 0, complex: frames of samples, or TF grids with ideal pulses.
 * - Input 1, complex: the channel, channel_len() values a frame.
 */
class driven_channel : virtual public gr::block, virtual public checked_block
{
public:
    using sptr = std::shared_ptr<driven_channel>;
    static sptr make(const FrameFormat& frame, uint64_t seed = 0);
};

} // namespace gr::otfs_window
