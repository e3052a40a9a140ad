// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "medium/receive_stream.h"
#include "medium/transmit_stream.h"
#include "support/rotation.h"

#include <gnuradio/otfs_window/kernel/resampler.h>

namespace gr::otfs_window::air
{

/*! A channel model, with its delays counted in samples of `rate_hz`. */
ChannelModel model_at_rate(ChannelModel model, const MediumSettings& settings, double rate_hz);

/*! From one transmitting antenna to one receiving antenna: rate, frequency, channel and gain. */
class Propagation
{
public:
    struct Ends {
        const TransmitStream* from;
        int from_lane;
        ReceiveStream* to;
        int to_lane;

        double offset_hz() const
        {
            return from->frequency_hz(from_lane) - to->frequency_hz(to_lane);
        }
        /*! The middle 80% of the narrower band lies within the wider. */
        bool are_tuned_alike() const;
        bool operator==(const Ends& other) const;
    };

    /*! Begins at the transmitter's position. `realisation` picks the fading. */
    Propagation(const Ends& ends, const MediumSettings& settings, const ChannelModel& model,
                gr_complex weight, uint64_t realisation);

    const Ends& ends() const { return d_ends; }
    /*! Adds what the transmitter has just played to what the receiver hears. */
    void carry();
    /*! The receiver's first sample that still lacks this part: filters need to look ahead. */
    int64_t position() const { return d_position; }

private:
    ConstSamples shifted(ConstSamples in, double rate_hz);

    Ends d_ends;
    gr_complex d_weight;
    std::optional<kernel::Resampler> d_resampler;
    kernel::ChannelEmulator d_channel;
    kernel::Rotation d_rotation{0};
    double d_cycles_per_sample = 0, d_cycles = 0;
    std::vector<Sample> d_shifted, d_turned, d_resampled, d_faded;
    int64_t d_position;
};

} // namespace gr::otfs_window::air
