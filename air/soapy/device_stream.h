// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "soapy/attachment.h"
#include "soapy/options.h"

#include <memory>

namespace gr::otfs_window::air
{

/*! The radio's end of a stream. Arguments and results are as in SoapySDR::Device. */
class DeviceStream
{
public:
    /*! \param rate_hz the radio's, which may change while the stream lives. */
    DeviceStream(Attachment& attachment, const DeviceOptions& options, int direction,
                 const std::string& format, const std::vector<std::size_t>& channels,
                 const std::atomic<double>& rate_hz);

    std::size_t largest_transfer() const { return largest_packet_samples / d_request.width; }
    int activate(int flags, long long time_ns, std::size_t count);
    int deactivate();
    int read(void* const* buffers, std::size_t count, int& flags, long long& time_ns,
             double timeout_s);
    int write(const void* const* buffers, std::size_t count, int flags, long long time_ns,
              double timeout_s);
    int read_status(int& flags, long long& time_ns, double timeout_s);

private:
    /*! \return true if the radio has stalled. \throws std::runtime_error if it is unplugged. */
    bool has_stalled();
    Message message_for(Kind kind, int flags, long long time_ns) const;
    Bytes outgoing(const void* buffer, int lane, std::size_t count);
    void hand_over(int lane, std::size_t count, void* buffer) const;

    Attachment& d_attachment;
    const DeviceOptions& d_options;
    const std::atomic<double>& d_rate_hz;
    const bool d_transmits, d_integers;
    StreamRequest d_request;
    //! Another thread may deactivate a receiver, so it is read and replaced atomically.
    std::shared_ptr<const Socket> d_socket;
    std::weak_ptr<const Socket> d_packet_source;
    Packet d_packet;
    std::vector<Sample> d_converted;
    std::size_t d_unread = 0;
    double d_streamed_s = 0;
    bool d_in_burst = false, d_found_unplugged = false;
};

} // namespace gr::otfs_window::air
