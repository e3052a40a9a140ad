// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "protocol.h"

#include <cstring>
#include <optional>
#include <string>
#include <vector>

namespace gr::otfs_window::air
{

struct Packet {
    /*! What follows the message, if it is a T. */
    template <class T>
    std::optional<T> body_as() const
    {
        if (body_bytes != sizeof(T))
            return {};
        T value;
        std::memcpy(static_cast<void*>(&value), body.data(), sizeof(T));
        return value;
    }
    std::string text() const { return {reinterpret_cast<const char*>(body.data()), body_bytes}; }
    std::size_t sample_count() const { return body_bytes / sizeof(Sample); }

    Message message;
    std::vector<Sample> body = std::vector<Sample>(largest_packet_samples);
    std::size_t body_bytes = 0;
};

struct Bytes {
    const void* data = nullptr;
    std::size_t size = 0;
};

/*! One end of a Unix socket that keeps packets apart. Nothing here blocks unless it says so. */
class Socket
{
public:
    enum class Result { done, not_now, closed };

    explicit Socket(int descriptor) : d_descriptor(descriptor) {}
    /*! \throws std::runtime_error unless a medium of the same user listens there. */
    explicit Socket(const std::string& path);
    Socket(Socket&& other) noexcept;
    Socket& operator=(Socket&& other) noexcept;
    ~Socket();

    int descriptor() const { return d_descriptor; }
    bool peer_is_same_user() const;

    Result send(const Message& message, const std::array<Bytes, channel_count>& body = {}) const;
    /*! A packet that is too short or too long counts as the end. */
    Result receive(Packet& packet) const;
    /*! Blocks until poll() finds one of `events`, or the end. \return false if neither came. */
    bool wait_for(short events, double timeout_s) const;

private:
    int d_descriptor;
};

} // namespace gr::otfs_window::air
