// SPDX-License-Identifier: GPL-3.0-or-later
#include "soapy/device_stream.h"

#include "sample_grid.h"

#include <SoapySDR/Constants.h>
#include <SoapySDR/Errors.h>
#include <SoapySDR/Formats.h>
#include <SoapySDR/Logger.hpp>
#include <poll.h>

#include <algorithm>
#include <stdexcept>
#include <thread>
#include <utility>

namespace gr::otfs_window::air
{
namespace
{

constexpr float integer_full_scale = 32767;

int time_out(double timeout_s)
{
    std::this_thread::sleep_for(std::chrono::duration<double>(timeout_s));
    return SOAPY_SDR_TIMEOUT;
}

/*! Tries `step`, and if need be once more when the socket is ready. */
template <class Step>
Socket::Result within(const Socket& socket, short events, double timeout_s, Step step)
{
    const Socket::Result result = step();
    if (result != Socket::Result::not_now)
        return result;
    socket.wait_for(events, timeout_s);
    return step();
}

} // namespace

DeviceStream::DeviceStream(Attachment& attachment, const DeviceOptions& options, int direction,
                           const std::string& format, const std::vector<std::size_t>& channels,
                           const std::atomic<double>& rate_hz)
    : d_attachment(attachment), d_options(options), d_rate_hz(rate_hz),
      d_transmits(direction == SOAPY_SDR_TX), d_integers(format == SOAPY_SDR_CS16)
{
    if (!d_integers && format != SOAPY_SDR_CF32)
        throw std::runtime_error("otfs_air streams CF32 or CS16, not " + format);
    if (channels.size() > channel_count ||
        std::any_of(channels.begin(), channels.end(), [](auto c) { return c >= channel_count; }))
        throw std::runtime_error("otfs_air has channels 0 and 1");
    if (options.fault == Fault::start)
        throw std::runtime_error("the stream cannot be started (fault=start)");
    d_request.width = std::max(int(channels.size()), 1);
    std::copy(channels.begin(), channels.end(), d_request.channels.begin());
    d_request.buffer_s = d_transmits ? options.tx_buffer_s : options.rx_buffer_s;
    d_request.slow_start_s = options.slow_start_s;
    // UHD's bridge deactivates a transmitter after every burst, which must not empty its buffer.
    if (d_transmits)
        d_socket = std::make_shared<Socket>(attachment.open_stream({Kind::transmit}, d_request));
}

Message DeviceStream::message_for(Kind kind, int flags, long long time_ns) const
{
    const uint32_t timed = flags & SOAPY_SDR_HAS_TIME ? Message::timed : 0;
    const uint32_t last = flags & SOAPY_SDR_END_BURST ? Message::ends_burst : 0;
    return {kind, timed | last, time_ns - d_attachment.clock_offset_ns};
}

int DeviceStream::activate(int flags, long long time_ns, std::size_t count)
{
    if (!d_transmits) {
        d_request.sample_limit = int64_t(count);
        const Message opening = message_for(Kind::receive, flags, time_ns);
        std::atomic_store(&d_socket, std::make_shared<const Socket>(
                                         d_attachment.open_stream(opening, d_request)));
    }
    return 0;
}

int DeviceStream::deactivate()
{
    // GNU Radio calls this from a destructor, so programs must be ready for the worst here too.
    if (std::exchange(d_found_unplugged, false))
        throw std::runtime_error("the device was unplugged (fault=unplug)");
    if (!d_transmits)
        std::atomic_store(&d_socket, {});
    else if (std::exchange(d_in_burst, false))
        d_socket->send({Kind::samples, Message::ends_burst});
    return 0;
}

bool DeviceStream::has_stalled()
{
    const bool due = d_streamed_s >= d_options.fault_after_s;
    d_found_unplugged = due && d_options.fault == Fault::unplug;
    if (d_found_unplugged)
        throw std::runtime_error("the device was unplugged (fault=unplug)");
    return due && d_options.fault == Fault::stall;
}

int DeviceStream::read(void* const* buffers, std::size_t count, int& flags, long long& time_ns,
                       double timeout_s)
{
    flags = 0;
    const std::shared_ptr<const Socket> socket = std::atomic_load(&d_socket);
    if (!socket || has_stalled())
        return time_out(timeout_s);
    if (d_unread == 0 || d_packet_source.lock() != socket) {
        d_unread = 0;
        d_packet_source = socket;
        const Socket::Result result =
            within(*socket, POLLIN, timeout_s, [&] { return socket->receive(d_packet); });
        if (result == Socket::Result::closed)
            d_attachment.throw_gone();
        if (result == Socket::Result::not_now)
            return SOAPY_SDR_TIMEOUT;
        if (d_packet.message.kind == Kind::overflow) {
            if (d_options.through_uhd) // gr-soapy prints its own mark
                SoapySDR::log(SOAPY_SDR_SSI, "O");
            return SOAPY_SDR_OVERFLOW;
        }
        d_unread = d_packet.sample_count() / d_request.width;
    }
    count = std::min(count, d_unread);
    for (int lane = 0; lane < d_request.width; ++lane)
        hand_over(lane, count, buffers[lane]);
    const auto first = int64_t(d_packet.sample_count() / d_request.width - d_unread);
    time_ns = d_packet.message.time_ns + SampleGrid{d_rate_hz}.time_ns_of(first) +
              d_attachment.clock_offset_ns;
    d_unread -= count;
    d_streamed_s += double(count) / d_rate_hz;
    const bool last = d_unread == 0 && (d_packet.message.flags & Message::ends_burst);
    flags = SOAPY_SDR_HAS_TIME | (last ? SOAPY_SDR_END_BURST : 0);
    return int(count);
}

void DeviceStream::hand_over(int lane, std::size_t count, void* buffer) const
{
    const std::size_t length = d_packet.sample_count() / d_request.width;
    const Sample* from = d_packet.body.data() + (lane + 1) * length - d_unread;
    if (!d_integers) {
        std::copy_n(from, count, static_cast<Sample*>(buffer));
        return;
    }
    const auto* parts = reinterpret_cast<const float*>(from);
    std::transform(parts, parts + 2 * count, static_cast<int16_t*>(buffer),
                   [](float part) { return int16_t(std::lrint(part * integer_full_scale)); });
}

Bytes DeviceStream::outgoing(const void* buffer, int lane, std::size_t count)
{
    if (buffer && !d_integers)
        return {buffer, count * sizeof(Sample)};
    d_converted.resize(largest_packet_samples);
    Sample* converted = d_converted.data() + lane * count;
    const auto* parts = static_cast<const int16_t*>(buffer);
    for (std::size_t i = 0; i < count; ++i) // an empty packet comes with no buffer
        converted[i] = parts ? Sample(parts[2 * i], parts[2 * i + 1]) / integer_full_scale : 0;
    return {converted, count * sizeof(Sample)};
}

int DeviceStream::write(const void* const* buffers, std::size_t count, int flags, long long time_ns,
                        double timeout_s)
{
    if (has_stalled())
        return time_out(timeout_s);
    if (count > largest_transfer()) {
        count = largest_transfer();
        flags &= ~SOAPY_SDR_END_BURST;
    }
    std::array<Bytes, channel_count> body;
    for (int lane = 0; lane < d_request.width; ++lane)
        body[lane] = outgoing(buffers[lane], lane, count);
    const Message message = message_for(Kind::samples, flags, time_ns);
    const Socket::Result result =
        within(*d_socket, POLLOUT, timeout_s, [&] { return d_socket->send(message, body); });
    if (result == Socket::Result::closed)
        d_attachment.throw_gone();
    if (result == Socket::Result::not_now)
        return SOAPY_SDR_TIMEOUT;
    d_in_burst = !(flags & SOAPY_SDR_END_BURST);
    d_streamed_s += double(count) / d_rate_hz;
    return int(count);
}

// gr-uhd calls this on a thread that catches nothing, so a medium that has gone is only silent.
int DeviceStream::read_status(int& flags, long long& time_ns, double timeout_s)
{
    if (!d_transmits)
        return SOAPY_SDR_NOT_SUPPORTED;
    const Socket::Result result =
        within(*d_socket, POLLIN, timeout_s, [&] { return d_socket->receive(d_packet); });
    if (result != Socket::Result::done)
        return time_out(result == Socket::Result::closed ? timeout_s : 0);
    const Kind kind = d_packet.message.kind;
    time_ns = d_packet.message.time_ns + d_attachment.clock_offset_ns;
    flags = SOAPY_SDR_HAS_TIME | (kind == Kind::burst_sent ? SOAPY_SDR_END_BURST : 0);
    if (kind == Kind::burst_sent)
        return 0;
    return kind == Kind::late ? SOAPY_SDR_TIME_ERROR : SOAPY_SDR_UNDERFLOW;
}

} // namespace gr::otfs_window::air
