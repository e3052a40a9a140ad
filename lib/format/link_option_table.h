// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/link_config.h>

#include <limits>
#include <tuple>

/*! \file OTFS_LINK_OPTIONS as values, for code that treats every option alike. */
namespace gr::otfs_window::link_options
{

enum NeededBy { both_ends, transmitter, receiver };

struct Range {
    double lowest, highest;
};
constexpr Range between(double lowest, double highest) { return {lowest, highest}; }
constexpr Range any{-std::numeric_limits<double>::infinity(),
                    std::numeric_limits<double>::infinity()};

template <class Field, class Value>
struct Option {
    const char* name;
    Field LinkSpec::*field;
    Value (LinkConfig::*accessor)() const;
    NeededBy needed_by;
    Range range;
    const char *label, *help;
};

#define OTFS_OPTION_VALUE(Type, name, initial, ...)                                                \
    Option<decltype(LinkSpec::name), Type>{#name, &LinkSpec::name, &LinkConfig::name, __VA_ARGS__},
constexpr std::tuple all{OTFS_LINK_OPTIONS(OTFS_OPTION_VALUE, OTFS_OPTION_VALUE)};

template <class Visit>
void for_each(Visit visit)
{
    std::apply([&](const auto&... option) { (visit(option), ...); }, all);
}

} // namespace gr::otfs_window::link_options
