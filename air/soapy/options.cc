// SPDX-License-Identifier: GPL-3.0-or-later
#include "soapy/options.h"

#include "protocol.h"

#include <algorithm>
#include <sstream>
#include <stdexcept>

namespace gr::otfs_window::air
{
namespace
{

std::string text_of(const SoapySDR::Kwargs& arguments, const std::string& key)
{
    const auto found = arguments.find(key);
    return found == arguments.end() ? "" : found->second;
}

double number_of(const SoapySDR::Kwargs& arguments, const std::string& key, double usual,
                 double lowest, double highest)
{
    if (!arguments.count(key))
        return usual;
    std::istringstream text(arguments.at(key));
    text.imbue(std::locale::classic());
    if (double value = 0; text >> value && text.eof() && value >= lowest && value <= highest)
        return value;
    std::ostringstream message;
    message << key << " must be a number from " << lowest << " to " << highest << "; got '"
            << arguments.at(key) << "'";
    throw std::runtime_error(message.str());
}

} // namespace

DeviceOptions::DeviceOptions(const SoapySDR::Kwargs& arguments)
    : socket_path(text_of(arguments, "air")),
      master_clock_hz(number_of(arguments, "master_clock_rate", 0, lowest_rate_hz, 1e9)),
      rate_step_hz(number_of(arguments, "rate_step", 0, 1e5, 1e8)),
      slow_start_s(1e-6 * number_of(arguments, "slow_start_us", 0, 0, 1e6 * largest_slow_start_s)),
      tx_buffer_s(number_of(arguments, "tx_buffer_s", 0.1, 0.002, largest_buffer_s)),
      rx_buffer_s(number_of(arguments, "rx_buffer_s", 0.25, 0.002, largest_buffer_s)),
      fault_after_s(number_of(arguments, "fault_after_s", 0, 0, 1e9)),
      through_uhd(text_of(arguments, "type") == "soapy")
{
    if (socket_path.empty())
        throw std::runtime_error("otfs_air needs air=SOCKET, the socket of a running `otfs air`");
    if (master_clock_hz > 0 && rate_step_hz > 0)
        throw std::runtime_error("give master_clock_rate or rate_step, not both");
    std::istringstream stages(text_of(arguments, "gain_stages"));
    for (std::string stage; std::getline(stages, stage, ':');)
        gain_stages.push_back(stage);
    if (gain_stages.empty())
        gain_stages = {"PGA"};
    constexpr std::array names{"", "unplug", "stall", "start", "tune", "reference"};
    const std::string name = text_of(arguments, "fault");
    const auto found = std::find(names.begin(), names.end(), name);
    if (found == names.end())
        throw std::runtime_error("fault must be unplug, stall, start, tune or reference; got '" +
                                 name + "'");
    fault = Fault(found - names.begin());
}

} // namespace gr::otfs_window::air
