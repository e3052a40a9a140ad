// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/types.h>

/*! \file Argument checks. Each throws std::invalid_argument naming the parameter. */
namespace gr::otfs_window
{

constexpr double pi = 3.14159265358979323846;

/*! A number as an error message shows it. */
std::string to_text(double value);

void require(bool condition, const char* message);
/*! Also refuses NaN. `reason` explains a limit that is not obvious. */
void require_range(const char* name, double value, double lowest, double highest,
                   const char* reason = nullptr);
void require_size(const char* name, std::size_t size, std::size_t expected);
void require_finite(const char* name, ConstSamples values);

} // namespace gr::otfs_window
