// SPDX-License-Identifier: GPL-3.0-or-later
#include "medium/switchboard.h"

#include "support/require.h"

#include <sys/socket.h>

namespace gr::otfs_window::air
{
namespace
{

void check_front_end(const FrontEnd& front_end)
{
    require_range("the sample rate", front_end.rate_hz, lowest_rate_hz, highest_rate_hz);
    for (int channel = 0; channel < channel_count; ++channel) {
        require_range("the frequency", front_end.frequency_hz[channel], -1e12, 1e12);
        require_range("the gain", front_end.gain_db[channel], -200, 200);
    }
}

void check_request(const StreamRequest& request)
{
    require_range("the number of channels", request.width, 1, channel_count);
    for (const int32_t channel : request.channels)
        require_range("a channel", channel, 0, channel_count - 1);
    require_range("the buffer in seconds", request.buffer_s, 0, largest_buffer_s);
    require_range("the slow start in seconds", request.slow_start_s, 0, largest_slow_start_s);
}

void refuse(const Socket& socket, const std::string& reason)
{
    socket.send({Kind::refused}, {Bytes{reason.data(), reason.size()}});
}

} // namespace

void Switchboard::wait(int64_t timeout_ns)
{
    const auto watch = [this](int descriptor, int events) {
        d_polled.push_back({descriptor, short(events), 0});
    };
    d_polled.clear();
    for (const TransmitStream& stream : d_scene.transmitters())
        watch(stream.is_closed() ? -1 : stream.socket().descriptor(),
              stream.has_room() ? POLLIN : 0);
    for (const ReceiveStream& stream : d_scene.receivers())
        watch(stream.socket().descriptor(), stream.has_waiting() ? POLLOUT : 0);
    for (const Caller& caller : d_callers)
        watch(caller.socket.descriptor(), POLLIN);
    watch(d_listener, POLLIN);
    const timespec timeout{timeout_ns / 1'000'000'000, timeout_ns % 1'000'000'000};
    ::ppoll(d_polled.data(), d_polled.size(), &timeout, nullptr);
}

void Switchboard::serve()
{
    auto polled = d_polled.cbegin();
    for (TransmitStream& stream : d_scene.transmitters()) {
        if (const short found = polled++->revents; found & (POLLHUP | POLLERR))
            stream.close();
        else if (found)
            stream.fill(d_packet);
    }
    for (ReceiveStream& stream : d_scene.receivers()) {
        if (const short found = polled++->revents; found & (POLLHUP | POLLERR))
            stream.close();
        else if (found)
            stream.flush();
    }
    for (auto caller = d_callers.begin(); caller != d_callers.end();)
        caller =
            polled++->revents && !answer(*caller) ? d_callers.erase(caller) : std::next(caller);
    if (polled->revents)
        accept_caller();
    d_scene.rearrange();
}

void Switchboard::accept_caller()
{
    Socket socket(::accept4(d_listener, nullptr, nullptr, SOCK_CLOEXEC));
    if (!socket.peer_is_same_user())
        return;
    if (d_polled.size() > largest_connection_count)
        return refuse(socket, "it has too many radios and streams");
    d_callers.push_back({std::move(socket)});
}

bool Switchboard::answer(Caller& caller)
{
    if (const Socket::Result result = caller.socket.receive(d_packet);
        result != Socket::Result::done)
        return result == Socket::Result::not_now;
    try {
        const Kind kind = d_packet.message.kind;
        require(d_packet.message.version == protocol_version,
                "the driver and the medium are from different releases");
        if (!caller.tuning && (kind == Kind::transmit || kind == Kind::receive)) {
            open_stream(caller);
            return false;
        }
        if (!caller.tuning && kind == Kind::attach) {
            caller.radio = uint32_t(++d_counters.radios);
            caller.tuning = std::make_shared<Tuning>();
        } else if (caller.tuning && kind == Kind::tune) {
            retune(caller);
        } else {
            require(caller.tuning && kind == Kind::ask_time, "it does not know the request");
        }
        accept_request(caller);
    } catch (const std::invalid_argument& error) {
        refuse(caller.socket, error.what());
    }
    return caller.tuning != nullptr;
}

void Switchboard::accept_request(const Caller& caller) const
{
    caller.socket.send({Kind::accepted, Message::timed, d_scene.now_ns(), caller.radio});
}

void Switchboard::retune(Caller& caller)
{
    const std::optional<Tuning> tuning = d_packet.body_as<Tuning>();
    if (!tuning)
        throw std::invalid_argument("the tuning is malformed");
    check_front_end(tuning->tx);
    check_front_end(tuning->rx);
    if (tuning->rx.rate_hz != caller.tuning->rx.rate_hz)
        d_scene.check_receive_rate(tuning->rx.rate_hz);
    *caller.tuning = *tuning;
}

void Switchboard::open_stream(Caller& caller)
{
    const Message& message = d_packet.message;
    const auto owner = std::find_if(d_callers.begin(), d_callers.end(), [&](const Caller& other) {
        return other.tuning && other.radio == message.radio;
    });
    const std::optional<StreamRequest> request = d_packet.body_as<StreamRequest>();
    if (!request || owner == d_callers.end())
        throw std::invalid_argument("the stream belongs to no radio that it knows");
    check_request(*request);
    const std::shared_ptr<Tuning>& tuning = owner->tuning;
    if (message.kind == Kind::transmit) {
        accept_request(caller);
        d_scene.add_transmitter(std::move(caller.socket), *request, {tuning, &tuning->tx});
    } else {
        d_scene.check_receive_rate(tuning->rx.rate_hz);
        accept_request(caller);
        d_scene.add_receiver(std::move(caller.socket), *request, {tuning, &tuning->rx},
                             message.flags & Message::timed ? message.time_ns : 0);
    }
}

} // namespace gr::otfs_window::air
