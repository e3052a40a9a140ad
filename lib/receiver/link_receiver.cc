// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/link_receiver.h"

#include <gnuradio/otfs_window/kernel/packet_header.h>

#include "detection/make_detector.h"
#include "estimation/make_estimator.h"

namespace gr::otfs_window::kernel
{
namespace
{

/*! Without the interference between carriers, further passes seldom change the outcome. */
constexpr int quick_ep_passes = 4;
/*! Beyond the link's own re-estimations. */
constexpr int mending_attempts = 12;

DetectorMethod link_method(const LinkConfig& link)
{
    return method_of(link.detector()).value_or(DetectorMethod::ep);
}

bool takes_short_cuts(const LinkConfig& link, bool thorough)
{
    return !thorough && link.frame().prefix() == Prefix::cp;
}

bool has_quick_detector(const LinkConfig& link, bool thorough)
{
    return link_method(link) == DetectorMethod::ep && takes_short_cuts(link, thorough);
}

// Made for the densest constellation, it suits whichever a header names.
std::unique_ptr<Detector> link_detector(const LinkConfig& link, const DetectorOptions& options)
{
    return make_detector(link_method(link), link.frame(), PacketHeader::densest_modulation,
                         options);
}

Schedule with_reestimations(Schedule schedule, int reestimations)
{
    using Detection = Attempt::Detection;
    return schedule.then({Detection::exact, true, true}, reestimations)
        .then({Detection::exact, true, true, true, true}, reestimations > 0 ? mending_attempts : 0);
}

// The first stops as soon as the code should cope, and the second goes on from there. The exact
// ones start afresh: re-estimating from a quick attempt cost 64QAM 1.6 dB in slow fading.
Schedule quick_attempts()
{
    return Schedule{{}, true}.then({Attempt::Detection::quick}, 2).then({});
}

Schedule link_schedule(const LinkConfig& link, bool thorough, int reestimations)
{
    using Detection = Attempt::Detection;
    const bool quick = has_quick_detector(link, thorough);
    Schedule schedule{{}, !thorough};
    if (link.detector() == LinkDetector::automatic && !thorough)
        schedule.then({Detection::linear});
    if (quick)
        schedule.then({Detection::quick});
    // Where one-tap EP has failed, a better estimate gains more than the exact solve alone.
    if (reestimations == 0 || !quick)
        schedule.then({Detection::exact});
    return with_reestimations(schedule, reestimations);
}

} // namespace

LinkReceiver::LinkReceiver(const LinkConfig& link, int frame_count, bool thorough)
    : chain(make_estimator(method_of(link.estimator()), link.frame()), link_detector(link, {}),
            frame_count, link.antennas()),
      receiver(link_schedule(link, thorough, chain.can_reestimate() ? link.reestimations() : 0)),
      quick(thorough ? nullptr : QuickFrame::make(link)),
      quick_receiver(with_reestimations(quick_attempts(), link.reestimations()))
{
    chain.add_equalizer(takes_short_cuts(link, thorough));
    if (has_quick_detector(link, thorough))
        chain.add_quick_detector(link_detector(link, {quick_ep_passes, 0, 0, true}));
    chain.set_windows(link.tx_window(), link.rx_window());
}

} // namespace gr::otfs_window::kernel
