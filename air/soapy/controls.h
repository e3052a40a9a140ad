// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "soapy/attachment.h"
#include "soapy/options.h"

#include <SoapySDR/Device.hpp>

namespace gr::otfs_window::air
{

/*! All of a virtual radio but its streams. Like a USRP, it takes the nearest setting that it has.
 */
class Controls : public SoapySDR::Device
{
public:
    explicit Controls(const SoapySDR::Kwargs& arguments);

    std::string getDriverKey() const override { return "otfs_air"; }
    std::string getHardwareKey() const override { return "otfs_air"; }
    size_t getNumChannels(int) const override { return channel_count; }
    bool getFullDuplex(int, size_t) const override { return true; }

    std::vector<std::string> listAntennas(int direction, size_t) const override;
    void setAntenna(int direction, size_t channel, const std::string& name) override;
    std::string getAntenna(int direction, size_t channel) const override;

    std::vector<std::string> listGains(int, size_t) const override { return d_options.gain_stages; }
    SoapySDR::Range getGainRange(int direction, size_t, const std::string&) const override;
    void setGain(int direction, size_t channel, const std::string& stage, double gain_db) override;
    double getGain(int direction, size_t channel, const std::string& stage) const override;

    std::vector<std::string> listFrequencies(int, size_t) const override { return {"RF", "BB"}; }
    SoapySDR::RangeList getFrequencyRange(int, size_t, const std::string& stage) const override;
    SoapySDR::RangeList getFrequencyRange(int direction, size_t channel) const override;
    void setFrequency(int direction, size_t channel, const std::string& stage, double frequency_hz,
                      const SoapySDR::Kwargs&) override;
    double getFrequency(int direction, size_t channel, const std::string& stage) const override;

    SoapySDR::RangeList getSampleRateRange(int, size_t) const override;
    std::vector<double> listSampleRates(int, size_t) const override;
    void setSampleRate(int direction, size_t, double rate_hz) override;
    double getSampleRate(int direction, size_t) const override { return rate_hz_of(direction); }
    double getMasterClockRate() const override;

    SoapySDR::RangeList getBandwidthRange(int, size_t) const override;
    void setBandwidth(int direction, size_t channel, double bandwidth_hz) override;
    double getBandwidth(int direction, size_t channel) const override;

    std::vector<std::string> listClockSources() const override;
    void setClockSource(const std::string& source) override;
    std::string getClockSource() const override;
    std::vector<std::string> listTimeSources() const override { return listClockSources(); }
    void setTimeSource(const std::string& source) override;
    std::string getTimeSource() const override;
    std::vector<std::string> listSensors() const override { return {"ref_locked"}; }
    SoapySDR::ArgInfo getSensorInfo(const std::string& name) const override;
    std::string readSensor(const std::string&) const override;

    bool hasHardwareTime(const std::string& what) const override;
    long long getHardwareTime(const std::string& what) const override;
    void setHardwareTime(long long time_ns, const std::string& what) override;

protected:
    const std::atomic<double>& rate_hz_of(int direction) const { return d_rates_hz.at(direction); }

    const DeviceOptions d_options;
    mutable Attachment d_attachment;

private:
    static constexpr double widest_bandwidth_hz = 2e8;
    struct Channel {
        std::string antenna = "TX/RX";
        std::map<std::string, double> gains_db;
        double analogue_hz = 1e9, digital_hz = 0;
        double bandwidth_hz = widest_bandwidth_hz;
    };

    Channel settings_of(int direction, size_t channel) const;
    /*! Changes one channel, and tells the medium. */
    template <class Change>
    void adjust(int direction, size_t channel, Change change);
    Tuning tuning() const;

    mutable std::mutex d_mutex;
    std::array<std::array<Channel, channel_count>, 2> d_channels;
    std::array<std::atomic<double>, 2> d_rates_hz;
    std::string d_clock_source = "internal", d_time_source = "internal";
};

} // namespace gr::otfs_window::air
