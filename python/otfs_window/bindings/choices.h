// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/types.h>

namespace gr::otfs_window::bindings
{

/*! "'a', 'b' or 'c'", for a docstring. */
template <class Enum>
std::string choices_of()
{
    const auto& names = EnumNames<Enum>::names;
    std::string text;
    for (std::size_t i = 0; i < names.size(); ++i)
        text += (i == 0                 ? "'"
                 : i + 1 < names.size() ? ", '"
                                        : " or '") +
                std::string(names[i]) + "'";
    return text;
}

} // namespace gr::otfs_window::bindings
