// SPDX-License-Identifier: GPL-3.0-or-later
#include "medium/medium.h"

#include "medium/switchboard.h"
#include "support/require.h"

#include <chrono>

namespace gr::otfs_window::air
{
namespace
{

// The medium moves in steps of this much, which is the least delay from the air to a receiver.
constexpr int64_t step_ns = 1'000'000;
// After a stall it catches up by this much at most, and lets its clock slip by the rest. To race
// through more would empty the transmitters' buffers, and blame them for its own fault.
constexpr int64_t largest_lag_ns = 20'000'000;

double host_seconds()
{
    const auto now = std::chrono::steady_clock::now();
    return std::chrono::duration<double>(now.time_since_epoch()).count();
}

} // namespace

struct Medium::Parts {
    Parts(int listener, MediumSettings chosen)
        : settings(std::move(chosen)), switchboard(listener, scene, counters)
    {
    }

    /*! The time that the host's clock allows. */
    int64_t due_ns() const
    {
        return int64_t(((host_seconds() - began_s) * settings.speed - counters.slipped_s) * 1e9);
    }

    /*! \return the host's seconds until there is more to do, unless a radio calls sooner. */
    double step()
    {
        if (scene.receivers_made() < uint64_t(settings.awaited_receivers)) {
            began_s = INFINITY;
            return INFINITY;
        }
        began_s = std::min(began_s, host_seconds());
        const int64_t lag_ns = due_ns() - scene.now_ns();
        if (scene.is_empty()) {
            scene.advance_to(scene.now_ns() + std::max<int64_t>(lag_ns, 0));
            return INFINITY;
        }
        if (lag_ns < step_ns)
            return double(step_ns - lag_ns) * 1e-9 / settings.speed;
        counters.slipped_s += double(std::max<int64_t>(lag_ns - largest_lag_ns, 0)) * 1e-9;
        const int64_t wish_ns = scene.now_ns() + step_ns;
        const int64_t end_ns = settings.paced ? scene.lossless_reach_ns(wish_ns) : wish_ns;
        if (end_ns == scene.now_ns())
            return INFINITY;
        scene.advance_to(end_ns);
        return 0;
    }

    const MediumSettings settings;
    MediumCounters counters;
    Scene scene{settings, counters};
    Switchboard switchboard;
    double began_s = host_seconds();
};

Medium::Medium(int listener, const MediumSettings& settings)
    : d_parts(std::make_unique<Parts>(listener, settings))
{
    require_range("speed", settings.speed, 1e-3, 1e3);
    require_range("loss_db", settings.loss_db, -200, 400);
    require_range("noise_variance", settings.noise_variance, 0, 1e20);
    require_range("reference_rate_hz", settings.reference_rate_hz, lowest_rate_hz, highest_rate_hz);
    d_parts->scene.check_receive_rate(settings.reference_rate_hz);
}

Medium::~Medium() = default;

void Medium::run(double duration_s)
{
    Parts& parts = *d_parts;
    const double end_s = host_seconds() + duration_s;
    for (double left_s = duration_s; left_s > 0; left_s = end_s - host_seconds()) {
        parts.switchboard.wait(int64_t(std::min(parts.step(), left_s) * 1e9));
        if (parts.scene.is_empty()) // a radio may be asking the time
            parts.step();
        parts.switchboard.serve();
    }
}

MediumCounters Medium::counters() const
{
    MediumCounters counters = d_parts->counters;
    counters.time_s = double(d_parts->scene.now_ns()) * 1e-9;
    return counters;
}

} // namespace gr::otfs_window::air
