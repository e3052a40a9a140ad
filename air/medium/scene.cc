// SPDX-License-Identifier: GPL-3.0-or-later
#include "medium/scene.h"

namespace gr::otfs_window::air
{

void Scene::check_receive_rate(double rate_hz) const
{
    const kernel::ChannelEmulator channel(model_at_rate(d_settings.model, d_settings, rate_hz),
                                          rate_hz);
    const kernel::ImpairmentEmulator faults(d_settings.impairments, rate_hz);
}

void Scene::add_transmitter(Socket socket, const StreamRequest& request,
                            std::shared_ptr<const FrontEnd> front_end)
{
    d_transmitters.emplace_back(std::move(socket), request, std::move(front_end), d_counters,
                                d_now_ns);
}

void Scene::add_receiver(Socket socket, const StreamRequest& request,
                         std::shared_ptr<const FrontEnd> front_end, int64_t start_ns)
{
    d_receivers.emplace_back(std::move(socket), request, std::move(front_end), d_counters,
                             d_settings, ++d_receivers_made, d_now_ns, start_ns);
}

void Scene::rearrange()
{
    d_paths.remove_if([](const Propagation& path) {
        const Propagation::Ends& ends = path.ends();
        return ends.from->is_over() || ends.to->is_closed() || ends.from->rate_is_stale() ||
               ends.to->rate_is_stale() || !ends.are_tuned_alike();
    });
    d_transmitters.remove_if([](const TransmitStream& stream) { return stream.is_over(); });
    d_receivers.remove_if([](const ReceiveStream& stream) { return stream.is_closed(); });
    for (ReceiveStream& to : d_receivers) {
        if (to.rate_is_stale())
            to.follow_rate(d_now_ns);
    }
    for (TransmitStream& from : d_transmitters) {
        if (from.rate_is_stale())
            from.follow_rate(d_now_ns);
        for (ReceiveStream& to : d_receivers)
            join(from, to);
    }
}

void Scene::join(const TransmitStream& from, ReceiveStream& to)
{
    const uint64_t first_realisation = d_paths_made;
    for (int pair = 0; pair < from.width() * to.width() && !from.is_closed(); ++pair) {
        const Propagation::Ends ends{&from, pair % from.width(), &to, pair / from.width()};
        const auto same = [&ends](const Propagation& path) { return path.ends() == ends; };
        if (!ends.are_tuned_alike() || std::any_of(d_paths.begin(), d_paths.end(), same))
            continue;
        if (d_settings.shared_paths.empty())
            d_paths.emplace_back(ends, d_settings, d_settings.model, 1, d_paths_made++);
        uint64_t realisation = first_realisation;
        for (const SharedPaths& part : d_settings.shared_paths) {
            const gr_complex weight =
                part.from[from.channel_of(ends.from_lane)] * part.to[to.channel_of(ends.to_lane)];
            if (weight != gr_complex(0))
                d_paths.emplace_back(ends, d_settings, part.model, weight, realisation);
            d_paths_made = ++realisation;
        }
    }
}

int64_t Scene::lossless_reach_ns(int64_t end_ns) const
{
    for (const ReceiveStream& stream : d_receivers) {
        if (stream.is_full())
            return d_now_ns;
    }
    for (const TransmitStream& stream : d_transmitters)
        end_ns = stream.reach_ns(end_ns);
    return std::max(end_ns, d_now_ns);
}

void Scene::advance_to(int64_t end_ns)
{
    for (TransmitStream& stream : d_transmitters)
        stream.play_until(end_ns);
    for (Propagation& path : d_paths)
        path.carry();
    for (ReceiveStream& stream : d_receivers) {
        int64_t end = stream.grid().nearest_to(end_ns);
        for (const Propagation& path : d_paths) {
            if (path.ends().to == &stream)
                end = std::min(end, path.position());
        }
        stream.deliver_until(end);
    }
    d_now_ns = end_ns;
}

} // namespace gr::otfs_window::air
