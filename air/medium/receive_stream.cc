// SPDX-License-Identifier: GPL-3.0-or-later
#include "medium/receive_stream.h"

#include "medium/pass_through.h"
#include "support/full_scale.h"
#include "support/vector_math.h"

namespace gr::otfs_window::air
{

ReceiveStream::ReceiveStream(Socket socket, const StreamRequest& request,
                             std::shared_ptr<const FrontEnd> front_end, MediumCounters& counters,
                             const MediumSettings& settings, uint64_t number, int64_t now_ns,
                             int64_t start_ns)
    : Stream(std::move(socket), request, std::move(front_end), counters), d_settings(settings),
      d_number(number), d_start_ns(start_ns)
{
    follow_rate(now_ns);
}

void ReceiveStream::follow_rate(int64_t now_ns)
{
    take_rate(now_ns);
    d_stamp = d_position;
    for (int lane = 0; lane < width(); ++lane) {
        Antenna& antenna = d_antennas[lane];
        antenna.heard.clear();
        antenna.noise = kernel::Random(d_settings.seed, d_number).fork(lane);
        // A radio's channels share their oscillators, and so the seed of the phase noise.
        antenna.faults = std::make_unique<kernel::ImpairmentEmulator>(
            d_settings.impairments, d_grid.rate_hz, d_settings.seed + d_number);
    }
}

Samples ReceiveStream::heard(int lane, int64_t first, std::size_t count)
{
    std::vector<Sample>& sum = d_antennas[lane].heard;
    const std::size_t offset = first - d_position;
    sum.resize(std::max(sum.size(), offset + count));
    return {sum.data() + offset, count};
}

void ReceiveStream::convert(int lane, std::size_t count)
{
    Antenna& antenna = d_antennas[lane];
    const Samples in = heard(lane, d_position, count);
    const double bandwidths = d_grid.rate_hz / d_settings.reference_rate_hz;
    antenna.noise.add_gaussian(in, float(d_settings.noise_variance * bandwidths));

    const Samples out = pass_through(*antenna.faults, in, antenna.converted);
    antenna.converted.resize(out.size());
    kernel::scale(out, amplitude_of(default_gain_db + gain_db(lane) - d_settings.loss_db), out);
    kernel::clip_to_full_scale(out);
    antenna.heard.erase(antenna.heard.begin(), antenna.heard.begin() + std::ptrdiff_t(count));
}

void ReceiveStream::deliver_until(int64_t end)
{
    if (end <= d_position)
        return;
    for (int lane = 0; lane < width(); ++lane)
        convert(lane, end - d_position);
    d_position = end;

    const auto count = int64_t(d_antennas[0].converted.size());
    const int64_t first = std::clamp<int64_t>(d_grid.nearest_to(d_start_ns) - d_stamp, 0, count);
    const int64_t limit = d_request.sample_limit;
    const int64_t wanted = std::min(count - first, limit > 0 ? limit - d_delivered : count);
    // Once full, it waits until it is half empty, so that one stall makes one gap.
    const bool overflowing = d_overflowing ? d_buffered > d_buffer_len / 2 : is_full();
    if (overflowing && !d_overflowing) {
        ++d_counters.overflows;
        d_queue.push_back({{Kind::overflow, Message::timed, d_grid.time_ns_of(d_stamp)}, {}, 0});
    }
    d_overflowing = overflowing;
    const int64_t packet_len = largest_packet_samples / width();
    for (int64_t done = 0; done < wanted && !overflowing; done += packet_len)
        enqueue(first + done, std::min(wanted - done, packet_len));
    d_stamp += count;
    flush();
}

void ReceiveStream::enqueue(int64_t first, int64_t count)
{
    d_buffered += count;
    d_delivered += count;
    Parcel& parcel = d_queue.emplace_back();
    const uint32_t last = d_delivered == d_request.sample_limit ? Message::ends_burst : 0;
    parcel.message = {Kind::samples, Message::timed | last, d_grid.time_ns_of(d_stamp + first)};
    parcel.length = count;
    parcel.samples.reserve(count * width());
    for (int lane = 0; lane < width(); ++lane) {
        const Sample* from = d_antennas[lane].converted.data() + first;
        parcel.samples.insert(parcel.samples.end(), from, from + count);
    }
}

void ReceiveStream::flush()
{
    for (; !d_queue.empty(); d_queue.pop_front()) {
        const Parcel& parcel = d_queue.front();
        const Bytes body{parcel.samples.data(), parcel.samples.size() * sizeof(Sample)};
        const Socket::Result result = d_socket.send(parcel.message, {body});
        if (result == Socket::Result::closed)
            close();
        if (result != Socket::Result::done)
            return;
        d_buffered -= parcel.length;
    }
}

} // namespace gr::otfs_window::air
