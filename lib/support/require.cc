// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/require.h"

#include <cmath>
#include <cstdio>

namespace gr::otfs_window
{

std::string to_text(double value)
{
    std::array<char, 32> text{};
    std::snprintf(text.data(), text.size(), "%.10g", value);
    return text.data();
}

void require(bool condition, const char* message)
{
    if (!condition)
        throw std::invalid_argument(message);
}

void require_range(const char* name, double value, double lowest, double highest,
                   const char* reason)
{
    if (value >= lowest && value <= highest)
        return;
    throw std::invalid_argument(
        std::string(name) + " must be from " + to_text(lowest) + " to " + to_text(highest) +
        (reason ? std::string(" (") + reason + ")" : "") + "; got " + to_text(value));
}

void require_size(const char* name, std::size_t size, std::size_t expected)
{
    if (size != expected)
        throw std::invalid_argument(std::string(name) + " must have " + std::to_string(expected) +
                                    " values; got " + std::to_string(size));
}

void require_finite(const char* name, ConstSamples values)
{
    for (std::size_t i = 0; i < values.size(); ++i) {
        if (!std::isfinite(values[i].real()) || !std::isfinite(values[i].imag()))
            throw std::invalid_argument(std::string(name) + " must be finite; value " +
                                        std::to_string(i) + " is NaN or infinite");
    }
}

} // namespace gr::otfs_window
