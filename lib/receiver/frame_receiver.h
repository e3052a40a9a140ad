// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/load_shedder.h"
#include "receiver/message_decoder.h"
#include "receiver/schedule.h"

#include <cmath>

namespace gr::otfs_window::kernel
{

/*! Estimation and detection, soft in and soft out, of the frames that carry one message. */
class SoftDemodulator
{
public:
    /*! Shannon's limit for each cell, in bits. */
    struct Capacity {
        float detected_bits = INFINITY;    //!< at the SINR that this attempt reached
        float noise_limit_bits = INFINITY; //!< if all interference were removed
        bool mending = false; //!< each re-estimation also mends damage, so both may yet grow
        bool rough = false;   //!< not a figure by which to judge the attempts that follow
        bool skipped = false; //!< a quick attempt was no use, and wrote no soft bits

        static Capacity of_skipped_attempt() { return {0, INFINITY, false, true, true}; }
    };

    virtual ~SoftDemodulator() = default;
    /*! `beliefs` are from the attempt before, and may lie in `soft_bits`. */
    virtual Capacity demodulate(const Attempt& attempt, const BitBeliefs& beliefs,
                                Span<float> soft_bits) = 0;
};

inline float shannon_bits(float variance) { return std::log2(1 + 1 / variance); }

/*!
 * The one loop of estimation, detection and decoding, under the packet link, JointDetector and the
 * simulator. With the decoder's output fed back it is a turbo equaliser: M. Tüchler and A. Singer,
 * "Turbo equalization: an overview", IEEE Trans. Inf. Theory 57(2), 2011.
 */
class FrameReceiver
{
public:
    struct Outcome {
        bool decoded = false;
        int retries = 0;
        bool hurried = false;       //!< it failed, and the budget allowed no further attempt
        bool has_soft_bits = false; //!< false if it allowed only an attempt that was skipped
    };

    explicit FrameReceiver(Schedule schedule) : d_schedule(std::move(schedule)) {}

    /*!
     * \param decoder has begun the message; without one, the result is in `soft_bits`.
     * \param hard_bits if given, gets the first attempt's decisions appended, one to a byte.
     * \param budget if given, may end the attempts early.
     */
    Outcome receive(SoftDemodulator& demodulator, Span<float> soft_bits,
                    MessageDecoder* decoder = nullptr, std::vector<uint8_t>* hard_bits = nullptr,
                    AttemptBudget* budget = nullptr) const;

private:
    Schedule d_schedule;
};

} // namespace gr::otfs_window::kernel
