// SPDX-License-Identifier: GPL-3.0-or-later
#include "medium/transmit_stream.h"

#include "support/full_scale.h"

namespace gr::otfs_window::air
{
namespace
{

// From a sample's arrival to the air. The rest of a burst has that long to follow its first packet.
constexpr int64_t pipeline_ns = 1'000'000;
// UHD's radio_tx_core.v needs two ticks after one burst before it can check the next one's time.
constexpr int64_t rest_samples = 2;
// What even an empty packet takes of the buffer, so that a flood of them is held back too.
constexpr int64_t packet_overhead_samples = 4;

bool ends_burst(const Parcel& parcel) { return parcel.message.flags & Message::ends_burst; }

} // namespace

TransmitStream::TransmitStream(Socket socket, const StreamRequest& request,
                               std::shared_ptr<const FrontEnd> front_end, MediumCounters& counters,
                               int64_t now_ns)
    : Stream(std::move(socket), request, std::move(front_end), counters)
{
    follow_rate(now_ns);
}

void TransmitStream::follow_rate(int64_t now_ns)
{
    take_rate(now_ns);
    d_buffer_len = std::max<int64_t>(d_buffer_len, 1);
    d_muted_until = d_rested_at = d_echoes_end = 0;
}

void TransmitStream::fill(Packet& scratch)
{
    while (has_room()) {
        const Socket::Result result = d_socket.receive(scratch);
        if (result == Socket::Result::not_now)
            return;
        if (result == Socket::Result::closed || scratch.message.kind != Kind::samples)
            return close();
        Waiting& added = d_queue.emplace_back();
        added.message = scratch.message;
        added.length = int64_t(scratch.sample_count()) / width();
        added.samples.assign(scratch.body.data(), scratch.body.data() + scratch.sample_count());
        kernel::clip_to_full_scale(added.samples);
        added.ready_ns = d_grid.time_ns_of(d_position) + pipeline_ns;
        d_buffered += added.length + packet_overhead_samples;
    }
}

void TransmitStream::close()
{
    d_closed = true;
    d_queue.clear();
    d_state = State::idle;
    d_echoes_end = d_position + 2 * ChannelModel::largest_delay_samples;
}

int64_t TransmitStream::reach_ns(int64_t end_ns) const
{
    const int64_t end = d_grid.nearest_to(end_ns);
    int64_t reached = d_position;
    bool in_burst = d_state == State::sending;
    for (auto parcel = d_queue.begin(); parcel != d_queue.end() && reached < end; ++parcel) {
        reached += parcel->length - parcel->played;
        in_burst = !ends_burst(*parcel) && (in_burst || parcel->length > 0);
    }
    // A burst that has yet to begin may start later than is reckoned here, but never sooner.
    return in_burst && reached < end ? d_grid.time_ns_of(reached) : end_ns;
}

void TransmitStream::play_until(int64_t end_ns)
{
    const int64_t first = d_position, end = std::max(d_grid.nearest_to(end_ns), first);
    for (int lane = 0; lane < width(); ++lane)
        d_played[lane].assign(end - first, 0);
    while (d_position < end) {
        if (d_queue.empty()) {
            if (d_state == State::sending) {
                report(Kind::underflow, d_counters.underflows);
                d_state = State::starved;
            }
            d_position = end;
        } else if (d_state == State::sending || start_by(end)) {
            send_from_front(first, end);
        }
    }
}

// Either begins to send the front parcel, drops it, or idles up to `end`.
bool TransmitStream::start_by(int64_t end)
{
    const Waiting& front = d_queue.front();
    // gr-uhd gives a time to every packet of a timed burst, but only the first one's counts.
    const bool timed = (front.message.flags & Message::timed) && d_state != State::starved;
    const int64_t start = timed ? d_grid.nearest_to(front.message.time_ns)
                                : std::max(d_position, d_grid.nearest_to(front.ready_ns));
    const bool late = timed && start < std::max(d_position, d_rested_at);
    if (late && front.length > 0 && d_state == State::idle) {
        report(Kind::late, d_counters.late_bursts);
        d_state = State::discarding;
    }
    if (front.length == 0 || d_state == State::discarding) {
        drop_front();
        return false;
    }
    d_position = std::min(start, end);
    if (start >= end)
        return false;
    d_state = State::sending;
    d_muted_until = start + d_grid.count_in(d_request.slow_start_s);
    return true;
}

void TransmitStream::send_from_front(int64_t first, int64_t end)
{
    Waiting& front = d_queue.front();
    const int64_t count = std::min(front.length - front.played, end - d_position);
    const int64_t muted = std::clamp<int64_t>(d_muted_until - d_position, 0, count);
    for (int lane = 0; lane < width(); ++lane)
        std::copy_n(front.samples.data() + lane * front.length + front.played + muted,
                    count - muted, d_played[lane].data() + (d_position - first) + muted);
    front.played += count;
    d_position += count;
    if (front.played == front.length)
        drop_front();
}

void TransmitStream::drop_front()
{
    if (ends_burst(d_queue.front())) {
        if (d_state == State::sending || d_state == State::starved) {
            report(Kind::burst_sent, d_counters.bursts);
            d_rested_at = d_position + rest_samples;
        }
        d_state = State::idle;
    }
    d_buffered -= d_queue.front().length + packet_overhead_samples;
    d_queue.pop_front();
}

// Reports that nobody reads fill the socket, and later ones are then lost.
void TransmitStream::report(Kind kind, uint64_t& counter)
{
    ++counter;
    d_socket.send({kind, Message::timed, d_grid.time_ns_of(d_position)});
}

} // namespace gr::otfs_window::air
