// SPDX-License-Identifier: GPL-3.0-or-later
#include "soapy/controls.h"
#include "soapy/device_stream.h"

#include <SoapySDR/Formats.h>
#include <SoapySDR/Registry.hpp>

namespace gr::otfs_window::air
{
namespace
{

DeviceStream& ours(SoapySDR::Stream* stream) { return *reinterpret_cast<DeviceStream*>(stream); }

double seconds_of(long microseconds) { return double(microseconds) * 1e-6; }

class VirtualRadio : public Controls
{
public:
    using Controls::Controls;

    std::vector<std::string> getStreamFormats(int, size_t) const override
    {
        return {SOAPY_SDR_CF32, SOAPY_SDR_CS16};
    }

    std::string getNativeStreamFormat(int, size_t, double& full_scale) const override
    {
        full_scale = 1;
        return SOAPY_SDR_CF32;
    }

    // GNU Radio 3.10.12's RTL-SDR block always gives this, and refuses a device that lacks it.
    SoapySDR::ArgInfoList getStreamArgsInfo(int, size_t) const override
    {
        SoapySDR::ArgInfo buffer_length;
        buffer_length.key = "bufflen";
        buffer_length.description = "has no effect";
        buffer_length.type = SoapySDR::ArgInfo::INT;
        return {buffer_length};
    }

    SoapySDR::Stream* setupStream(int direction, const std::string& format,
                                  const std::vector<size_t>& channels,
                                  const SoapySDR::Kwargs&) override
    {
        return reinterpret_cast<SoapySDR::Stream*>(new DeviceStream(
            d_attachment, d_options, direction, format, channels, rate_hz_of(direction)));
    }

    void closeStream(SoapySDR::Stream* stream) override { delete &ours(stream); }

    size_t getStreamMTU(SoapySDR::Stream* stream) const override
    {
        return ours(stream).largest_transfer();
    }

    int activateStream(SoapySDR::Stream* stream, int flags, long long time_ns,
                       size_t count) override
    {
        return ours(stream).activate(flags, time_ns, count);
    }

    int deactivateStream(SoapySDR::Stream* stream, int, long long) override
    {
        return ours(stream).deactivate();
    }

    int readStream(SoapySDR::Stream* stream, void* const* buffers, size_t count, int& flags,
                   long long& time_ns, long timeout_us) override
    {
        return ours(stream).read(buffers, count, flags, time_ns, seconds_of(timeout_us));
    }

    int writeStream(SoapySDR::Stream* stream, const void* const* buffers, size_t count, int& flags,
                    long long time_ns, long timeout_us) override
    {
        return ours(stream).write(buffers, count, flags, time_ns, seconds_of(timeout_us));
    }

    int readStreamStatus(SoapySDR::Stream* stream, size_t& channel_mask, int& flags,
                         long long& time_ns, long timeout_us) override
    {
        channel_mask = 1;
        return ours(stream).read_status(flags, time_ns, seconds_of(timeout_us));
    }
};

// Found only by name, so that it can never be taken for "the first radio".
SoapySDR::KwargsList find_virtual_radio(const SoapySDR::Kwargs& arguments)
{
    const auto driver = arguments.find("driver");
    if (driver == arguments.end() || driver->second != "otfs_air")
        return {};
    SoapySDR::Kwargs found = arguments;
    found["label"] = "OTFS virtual radio";
    return {found};
}

SoapySDR::Device* make_virtual_radio(const SoapySDR::Kwargs& arguments)
{
    if (find_virtual_radio(arguments).empty()) // SoapySDR tries its only driver for any request
        throw std::runtime_error("no device found");
    return new VirtualRadio(arguments);
}

const SoapySDR::Registry registration("otfs_air", &find_virtual_radio, &make_virtual_radio,
                                      SOAPY_SDR_ABI_VERSION);

} // namespace
} // namespace gr::otfs_window::air
