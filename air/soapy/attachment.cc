// SPDX-License-Identifier: GPL-3.0-or-later
#include "soapy/attachment.h"

#include <poll.h>

#include <stdexcept>

namespace gr::otfs_window::air
{

Attachment::Attachment(const std::string& socket_path) : d_path(socket_path), d_control(socket_path)
{
    d_radio = ask(d_control, {Kind::attach}).radio;
}

void Attachment::tune(const Tuning& tuning)
{
    ask(d_control, {Kind::tune}, {&tuning, sizeof(tuning)});
}

int64_t Attachment::medium_time_ns() { return ask(d_control, {Kind::ask_time}).time_ns; }

Socket Attachment::open_stream(Message opening, const StreamRequest& request)
{
    Socket socket(d_path);
    opening.radio = d_radio;
    ask(socket, opening, {&request, sizeof(request)});
    return socket;
}

void Attachment::throw_gone() const
{
    throw std::runtime_error("the `otfs air` at " + d_path + " has gone");
}

Message Attachment::ask(const Socket& socket, const Message& request, Bytes body)
{
    // The medium answers between two steps, so this is only ever reached if it has been suspended.
    constexpr double patience_s = 8;
    const std::lock_guard lock(d_mutex);
    if (!d_gone) {
        socket.send(request, {body});
        Socket::Result result = Socket::Result::not_now;
        while (result == Socket::Result::not_now && socket.wait_for(POLLIN, patience_s))
            result = socket.receive(d_reply);
        // A reply that came later would be taken for the next request's.
        d_gone = result != Socket::Result::done;
    }
    if (d_gone)
        throw_gone();
    if (d_reply.message.kind != Kind::accepted)
        throw std::runtime_error("the `otfs air` at " + d_path + " refuses: " + d_reply.text());
    return d_reply.message;
}

} // namespace gr::otfs_window::air
