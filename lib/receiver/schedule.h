// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <vector>

namespace gr::otfs_window::kernel
{

/*! One round of estimation, detection and decoding. */
struct Attempt {
    enum class Detection {
        linear, //!< the cheapest linear equaliser
        quick,  //!< the chosen detector, with interference between carriers counted as noise
        exact,
    };
    Detection detection = Detection::exact;
    bool reestimate = false;    //!< first fit the channel to what the attempt before believed
    bool use_priors = false;    //!< give the detector what the decoder added to each bit
    bool decode = true;         //!< otherwise the next attempt gets the detector's own soft bits
    bool while_mending = false; //!< only for a damaged frame that is still improving

    bool needs_feedback() const { return reestimate || use_priors; }
};

/*! What a FrameReceiver tries, in order, until a message decodes. */
struct Schedule {
    std::vector<Attempt> attempts;
    /*! Skip the work that the measured SINR shows to be hopeless. */
    bool may_give_up = false;

    /*! If not 0, stop when this many attempts in a row have hardly raised the capacity. */
    int patience = 0;

    Schedule& then(Attempt attempt, int times = 1)
    {
        attempts.insert(attempts.end(), times, attempt);
        return *this;
    }
};

/*! Detects, then re-estimates from the detector's own output, and only then decodes. */
inline Schedule detector_feedback_schedule(int reestimations)
{
    Schedule schedule;
    for (int round = 0; round <= reestimations; ++round)
        schedule.then({Attempt::Detection::exact, round > 0, false, round == reestimations});
    return schedule;
}

} // namespace gr::otfs_window::kernel
