// SPDX-License-Identifier: GPL-3.0-or-later
#include "socket.h"

#include <poll.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <stdexcept>
#include <utility>

namespace gr::otfs_window::air
{
namespace
{

Socket::Result result_of_errno()
{
    const bool passing = errno == EAGAIN || errno == EINTR || errno == ENOBUFS;
    return passing ? Socket::Result::not_now : Socket::Result::closed;
}

} // namespace

Socket::Socket(const std::string& path)
    : Socket(::socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | SOCK_NONBLOCK, 0))
{
    sockaddr_un address{};
    address.sun_family = AF_UNIX;
    if (path.empty() || path.size() >= sizeof(address.sun_path))
        throw std::runtime_error("air= must be a socket's path, of 1 to 107 bytes");
    path.copy(address.sun_path, path.size());
    if (::connect(d_descriptor, reinterpret_cast<sockaddr*>(&address), sizeof(address)) != 0)
        throw std::runtime_error("no `otfs air` listens at " + path + ": " + std::strerror(errno));
    if (!peer_is_same_user())
        throw std::runtime_error("the `otfs air` at " + path + " belongs to another user");
}

Socket::Socket(Socket&& other) noexcept : d_descriptor(std::exchange(other.d_descriptor, -1)) {}

Socket& Socket::operator=(Socket&& other) noexcept
{
    std::swap(d_descriptor, other.d_descriptor);
    return *this;
}

Socket::~Socket()
{
    if (d_descriptor >= 0)
        ::close(d_descriptor);
}

bool Socket::peer_is_same_user() const
{
    ucred peer{};
    socklen_t size = sizeof(peer);
    return ::getsockopt(d_descriptor, SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 &&
           peer.uid == ::geteuid();
}

Socket::Result Socket::send(const Message& message,
                            const std::array<Bytes, channel_count>& body) const
{
    std::array<iovec, 1 + channel_count> parts{{{const_cast<Message*>(&message), sizeof(message)}}};
    for (std::size_t i = 0; i < body.size(); ++i)
        parts[1 + i] = {const_cast<void*>(body[i].data), body[i].size};
    msghdr header{};
    header.msg_iov = parts.data();
    header.msg_iovlen = parts.size();
    const bool sent = ::sendmsg(d_descriptor, &header, MSG_DONTWAIT | MSG_NOSIGNAL) >= 0;
    return sent ? Result::done : result_of_errno();
}

Socket::Result Socket::receive(Packet& packet) const
{
    std::array<iovec, 2> parts{{{&packet.message, sizeof(Message)},
                                {packet.body.data(), packet.body.size() * sizeof(Sample)}}};
    msghdr header{};
    header.msg_iov = parts.data();
    header.msg_iovlen = parts.size();
    const ssize_t size = ::recvmsg(d_descriptor, &header, MSG_DONTWAIT);
    if (size < 0)
        return result_of_errno();
    if (std::size_t(size) < sizeof(Message) || (header.msg_flags & MSG_TRUNC))
        return Result::closed;
    packet.body_bytes = size - sizeof(Message);
    return Result::done;
}

bool Socket::wait_for(short events, double timeout_s) const
{
    pollfd entry{d_descriptor, events, 0};
    const auto timeout_ns = int64_t(std::clamp(timeout_s, 0.0, 1e6) * 1e9);
    const timespec timeout{timeout_ns / 1'000'000'000, timeout_ns % 1'000'000'000};
    return ::ppoll(&entry, 1, &timeout, nullptr) != 0;
}

} // namespace gr::otfs_window::air
