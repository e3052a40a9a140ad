// SPDX-License-Identifier: GPL-3.0-or-later
#include "soapy/controls.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace gr::otfs_window::air
{
namespace
{

constexpr int largest_divisor = 1024, largest_rate_steps = 20;
constexpr int64_t second_ns = 1'000'000'000;

double nearest_in(const SoapySDR::Range& range, double value)
{
    if (std::isnan(value))
        throw std::runtime_error("otfs_air was given a setting that is not a number");
    return std::clamp(value, range.minimum(), range.maximum());
}

const std::string& one_of(const std::vector<std::string>& names, const std::string& name)
{
    if (std::find(names.begin(), names.end(), name) == names.end())
        throw std::runtime_error("otfs_air has no antenna or source called '" + name + "'");
    return name;
}

} // namespace

Controls::Controls(const SoapySDR::Kwargs& arguments)
    : d_options(arguments), d_attachment(d_options.socket_path)
{
    for (auto& one_direction : d_channels) {
        for (Channel& channel : one_direction)
            channel.gains_db[d_options.gain_stages.front()] = default_gain_db;
    }
    for (std::atomic<double>& rate_hz : d_rates_hz)
        rate_hz = FrontEnd().rate_hz;
    for (const int direction : {SOAPY_SDR_TX, SOAPY_SDR_RX})
        Controls::setSampleRate(direction, 0, FrontEnd().rate_hz);
}

Controls::Channel Controls::settings_of(int direction, size_t channel) const
{
    const std::lock_guard lock(d_mutex);
    return d_channels.at(direction).at(channel);
}

template <class Change>
void Controls::adjust(int direction, size_t channel, Change change)
{
    const std::lock_guard lock(d_mutex);
    change(d_channels.at(direction).at(channel));
    d_attachment.tune(tuning());
}

Tuning Controls::tuning() const
{
    Tuning result;
    for (const int direction : {SOAPY_SDR_TX, SOAPY_SDR_RX}) {
        FrontEnd& front_end = direction == SOAPY_SDR_TX ? result.tx : result.rx;
        // UHD counts a receiver's digital shift downwards, and its bridge passes that on as it is.
        const int sign = d_options.through_uhd && direction == SOAPY_SDR_RX ? -1 : 1;
        front_end.rate_hz = d_rates_hz[direction];
        for (int number = 0; number < channel_count; ++number) {
            const Channel& channel = d_channels[direction][number];
            front_end.frequency_hz[number] = channel.analogue_hz + sign * channel.digital_hz;
            front_end.gain_db[number] = 0;
            for (const auto& [stage, gain_db] : channel.gains_db)
                front_end.gain_db[number] += gain_db;
        }
    }
    return result;
}

std::vector<std::string> Controls::listAntennas(int direction, size_t) const
{
    if (direction == SOAPY_SDR_TX)
        return {"TX/RX", "TX"};
    return {"TX/RX", "RX2", "RX"};
}

void Controls::setAntenna(int direction, size_t channel, const std::string& name)
{
    one_of(listAntennas(direction, channel), name);
    adjust(direction, channel, [&name](Channel& settings) { settings.antenna = name; });
}

std::string Controls::getAntenna(int direction, size_t channel) const
{
    return settings_of(direction, channel).antenna;
}

SoapySDR::Range Controls::getGainRange(int direction, size_t, const std::string&) const
{
    return {0, direction == SOAPY_SDR_TX ? 90.0 : 76.0};
}

void Controls::setGain(int direction, size_t channel, const std::string& stage, double gain_db)
{
    gain_db = nearest_in(getGainRange(direction, channel, stage), gain_db);
    adjust(direction, channel, [&](Channel& settings) { settings.gains_db[stage] = gain_db; });
}

double Controls::getGain(int direction, size_t channel, const std::string& stage) const
{
    return settings_of(direction, channel).gains_db[stage];
}

SoapySDR::RangeList Controls::getFrequencyRange(int, size_t, const std::string& stage) const
{
    return {stage == "BB" ? SoapySDR::Range(-50e6, 50e6) : SoapySDR::Range(70e6, 6e9)};
}

SoapySDR::RangeList Controls::getFrequencyRange(int direction, size_t channel) const
{
    return getFrequencyRange(direction, channel, "RF");
}

void Controls::setFrequency(int direction, size_t channel, const std::string& stage,
                            double frequency_hz, const SoapySDR::Kwargs&)
{
    frequency_hz = nearest_in(getFrequencyRange(direction, channel, stage)[0], frequency_hz);
    if (d_options.fault != Fault::tune)
        adjust(direction, channel, [&](Channel& settings) {
            (stage == "BB" ? settings.digital_hz : settings.analogue_hz) = frequency_hz;
        });
}

double Controls::getFrequency(int direction, size_t channel, const std::string& stage) const
{
    const Channel settings = settings_of(direction, channel);
    return stage == "BB" ? settings.digital_hz : settings.analogue_hz;
}

// Rising, as UHD requires; empty if any rate will do.
std::vector<double> Controls::listSampleRates(int, size_t) const
{
    std::vector<double> rates_hz;
    for (int divisor = largest_divisor; divisor >= 1; --divisor)
        rates_hz.push_back(d_options.master_clock_hz / divisor);
    for (int steps = 1; steps <= largest_rate_steps; ++steps)
        rates_hz.push_back(d_options.rate_step_hz * steps);
    const auto unusable = [](double hz) { return hz < lowest_rate_hz || hz > highest_rate_hz; };
    rates_hz.erase(std::remove_if(rates_hz.begin(), rates_hz.end(), unusable), rates_hz.end());
    return rates_hz;
}

SoapySDR::RangeList Controls::getSampleRateRange(int direction, size_t channel) const
{
    SoapySDR::RangeList ranges;
    for (const double rate_hz : Controls::listSampleRates(direction, channel))
        ranges.emplace_back(rate_hz, rate_hz);
    if (ranges.empty())
        ranges.emplace_back(lowest_rate_hz, highest_rate_hz);
    return ranges;
}

void Controls::setSampleRate(int direction, size_t channel, double rate_hz)
{
    double nearest_hz = INFINITY;
    for (const SoapySDR::Range& range : Controls::getSampleRateRange(direction, channel)) {
        const double candidate_hz = nearest_in(range, std::min(rate_hz, highest_rate_hz));
        if (std::abs(candidate_hz - rate_hz) < std::abs(nearest_hz - rate_hz))
            nearest_hz = candidate_hz;
    }
    const std::lock_guard lock(d_mutex);
    Tuning wanted = tuning();
    (direction == SOAPY_SDR_TX ? wanted.tx : wanted.rx).rate_hz = nearest_hz;
    d_attachment.tune(wanted);
    d_rates_hz.at(direction) = nearest_hz;
}

double Controls::getMasterClockRate() const
{
    return d_options.master_clock_hz > 0 ? d_options.master_clock_hz : highest_rate_hz;
}

SoapySDR::RangeList Controls::getBandwidthRange(int, size_t) const
{
    return {{2e5, widest_bandwidth_hz}};
}

void Controls::setBandwidth(int direction, size_t channel, double bandwidth_hz)
{
    if (bandwidth_hz == 0) // the GRC blocks' word for leaving it alone
        return;
    bandwidth_hz = nearest_in(getBandwidthRange(direction, channel)[0], bandwidth_hz);
    adjust(direction, channel, [=](Channel& settings) { settings.bandwidth_hz = bandwidth_hz; });
}

double Controls::getBandwidth(int direction, size_t channel) const
{
    return settings_of(direction, channel).bandwidth_hz;
}

std::vector<std::string> Controls::listClockSources() const
{
    return {"internal", "external", "gpsdo"};
}

void Controls::setClockSource(const std::string& source)
{
    const std::lock_guard lock(d_mutex);
    d_clock_source = one_of(listClockSources(), source);
}

std::string Controls::getClockSource() const
{
    const std::lock_guard lock(d_mutex);
    return d_clock_source;
}

void Controls::setTimeSource(const std::string& source)
{
    const std::lock_guard lock(d_mutex);
    d_time_source = one_of(listTimeSources(), source);
}

std::string Controls::getTimeSource() const
{
    const std::lock_guard lock(d_mutex);
    return d_time_source;
}

SoapySDR::ArgInfo Controls::getSensorInfo(const std::string& name) const
{
    SoapySDR::ArgInfo info;
    info.key = info.name = name;
    info.type = SoapySDR::ArgInfo::BOOL;
    info.value = "true";
    return info;
}

std::string Controls::readSensor(const std::string&) const
{
    const bool lost = d_options.fault == Fault::reference && getClockSource() != "internal";
    return lost ? "false" : "true";
}

bool Controls::hasHardwareTime(const std::string& what) const
{
    return what.empty() || what == "PPS";
}

// Every radio sees a pulse at each of the medium's whole seconds.
long long Controls::getHardwareTime(const std::string& what) const
{
    const int64_t now_ns = d_attachment.medium_time_ns();
    return now_ns - (what == "PPS" ? now_ns % second_ns : 0) + d_attachment.clock_offset_ns;
}

void Controls::setHardwareTime(long long time_ns, const std::string& what)
{
    if (!hasHardwareTime(what)) // "CMD" would time the next command; here they act at once
        return;
    const int64_t now_ns = d_attachment.medium_time_ns();
    const int64_t next_pulse_ns = now_ns - now_ns % second_ns + second_ns;
    d_attachment.clock_offset_ns = time_ns - (what == "PPS" ? next_pulse_ns : now_ns);
}

} // namespace gr::otfs_window::air
