// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <SoapySDR/Types.hpp>

#include <string>

namespace gr::otfs_window::air
{

enum class Fault { none, unplug, stall, start, tune, reference };

/*! A virtual radio's device arguments. docs/virtual-radio.md describes them. */
struct DeviceOptions {
    /*! \throws std::runtime_error naming the argument. */
    explicit DeviceOptions(const SoapySDR::Kwargs& arguments);

    std::string socket_path;
    double master_clock_hz; //!< 0 for any sample rate
    double rate_step_hz;    //!< likewise
    double slow_start_s, tx_buffer_s, rx_buffer_s;
    std::vector<std::string> gain_stages;
    Fault fault = Fault::none;
    double fault_after_s;
    bool through_uhd;
};

} // namespace gr::otfs_window::air
