// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include "format/link_option_table.h"

#include <cctype>
#include <cmath>

OTFS_ENUM_AS_STRING(gr::otfs_window::LinkEstimator);
OTFS_ENUM_AS_STRING(gr::otfs_window::LinkDetector);

namespace gr::otfs_window::bindings
{
namespace
{

template <class Field>
struct Unwrapped {
    using Type = Field;
};
template <class Value>
struct Unwrapped<std::optional<Value>> {
    using Type = Value;
};

template <class Field, class Value>
py::dict describe_link_option(const link_options::Option<Field, Value>& option)
{
    using Type = typename Unwrapped<Field>::Type;
    constexpr std::array ends{"both", "transmitter", "receiver"};
    py::dict row("name"_a = option.name, "needed_by"_a = ends.at(option.needed_by),
                 "default"_a = LinkSpec().*option.field, "lowest"_a = option.range.lowest,
                 "highest"_a = option.range.highest, "label"_a = option.label,
                 "help"_a = option.help, "choices"_a = py::tuple());
    if constexpr (std::is_enum_v<Type>)
        row["choices"] = py::tuple(py::cast(EnumNames<Type>::names));
    if constexpr (std::is_same_v<Type, Window>)
        row["kind"] = py::type::of<Window>();
    else
        row["kind"] = py::type::of(py::cast(Type()));
    return row;
}

std::vector<py::dict> describe_link_options()
{
    std::vector<py::dict> rows;
    link_options::for_each(
        [&](const auto& option) { rows.push_back(describe_link_option(option)); });
    return rows;
}

std::vector<const char*> window_keys()
{
    std::vector<const char*> keys;
    link_options::for_each([&](const auto& option) {
        if (std::is_same_v<decltype(option.field), std::optional<Window> LinkSpec::*>)
            keys.push_back(option.name);
    });
    return keys;
}

/*! The option in a tuple, or nothing for the two that may also be given by position. */
template <std::size_t index>
constexpr auto if_keyword_only()
{
    constexpr auto option = std::get<index>(link_options::all);
    constexpr std::string_view name = option.name;
    if constexpr (name == "modulation" || name == "code_rate")
        return std::tuple();
    else
        return std::tuple(option);
}

template <std::size_t... indices>
constexpr auto keyword_only_options(std::index_sequence<indices...>)
{
    return std::tuple_cat(if_keyword_only<indices>()...);
}

template <class... Fields, class... Values>
void def_link_constructor(py::class_<LinkConfig>& link,
                          const link_options::Option<Fields, Values>&... options)
{
    const auto make = [options...](const FrameFormat& frame, Modulation modulation,
                                   CodeRate code_rate, const Fields&... values) {
        LinkSpec spec;
        spec.modulation = modulation;
        spec.code_rate = code_rate;
        ((spec.*options.field = values), ...);
        return LinkConfig(frame, spec);
    };
    const LinkSpec defaults;
    link.def(py::init(make), "frame"_a, "modulation"_a = defaults.modulation,
             "code_rate"_a = defaults.code_rate, py::kw_only(),
             (py::arg(options.name) = defaults.*options.field)...);
}

py::dict link_arguments(const LinkConfig& link)
{
    py::dict arguments("frame"_a = FrameFormat(link.frame()));
    link_options::for_each([&](const auto& option) {
        const py::object value = py::cast(link.spec().*option.field, py::return_value_policy::copy);
        if (!value.is_none())
            arguments[option.name] = value;
    });
    return arguments;
}

LinkConfig link_from(const py::dict& arguments)
{
    return py::type::of<LinkConfig>()(**arguments).cast<LinkConfig>();
}

py::dict plain_window(const py::object& window)
{
    py::object values = window.attr("values");
    if (window.cast<const Window&>().is_time_only())
        values = values.attr("T")[py::int_(0)];
    return py::dict("real"_a = values.attr("real").attr("tolist")(),
                    "imag"_a = values.attr("imag").attr("tolist")());
}

py::object window_from_plain(const py::object& frame, const py::dict& plain)
{
    if (!plain.contains("real") || plain.size() != (plain.contains("imag") ? 2U : 1U))
        throw py::value_error("a window must have the key 'real', and may have 'imag'");
    const py::object as_array = py::module_::import("numpy").attr("asarray");
    py::object values = as_array(plain["real"], "float64");
    if (plain.contains("imag")) {
        const py::object imag = as_array(plain["imag"], "float64");
        if (!imag.attr("shape").equal(values.attr("shape")))
            throw py::value_error("a window's 'real' and 'imag' must have the same shape");
        values = values + imag * py::cast(std::complex<double>(0, 1));
    }
    const py::object window = py::type::of<Window>();
    return values.attr("ndim").cast<int>() == 1 ? window(frame, "time"_a = values)
                                                : window(frame, values);
}

py::dict plain_link(const LinkConfig& link)
{
    py::dict plain = link_arguments(link);
    plain["frame"] = plain["frame"].attr("to_dict")();
    for (const char* key : window_keys()) {
        if (plain.contains(key))
            plain[key] = plain_window(plain[key]);
    }
    return plain;
}

LinkConfig link_from_plain(const py::dict& plain)
{
    if (!plain.contains("frame"))
        throw py::value_error("a link must have the key 'frame'");
    const py::dict arguments = plain.attr("copy")();
    arguments["frame"] = py::type::of<FrameFormat>()(**py::dict(plain["frame"]));
    for (const char* key : window_keys()) {
        if (plain.contains(key) && !plain[key].is_none())
            arguments[key] = window_from_plain(arguments["frame"], py::dict(plain[key]));
    }
    return link_from(arguments);
}

template <class Option>
std::string link_option_help(const Option& option)
{
    std::string help = std::string(option.help) + ".";
    help[0] = char(std::toupper(help[0]));
    const py::object choices = describe_link_option(option)["choices"];
    if (py::len(choices) > 0)
        help += std::string(
            py::str(" It is one of '{}'.").format(py::str("', '").attr("join")(choices)));
    else if (std::isfinite(option.range.highest))
        help += std::string(
            py::str(" It is from {:g} to {:g}.").format(option.range.lowest, option.range.highest));
    return help;
}

std::string link_help()
{
    std::string help = R"(
The validated, immutable description of a packet link.

Its `frame` needs a pilot and rectangular pulses. A lattice of pilots selects air format 2, and
any other pilot air format 1. `preset` gives the usual links.
)";
    for (const auto& [end, heading] :
         {std::pair(link_options::both_ends, "Both ends must agree on the frame, and on these:"),
          std::pair(link_options::transmitter, "Only the transmitter needs these:"),
          std::pair(link_options::receiver, "Only the receiver needs these:")}) {
        help += std::string("\n") + heading + "\n\n";
        link_options::for_each([&help, end = end](const auto& option) {
            if (option.needed_by == end)
                help += std::string("- `") + option.name + "`: " + link_option_help(option) + "\n";
        });
    }
    return help + R"(
Example:

    >>> link = otfs.preset("vehicular").replace(modulation="16qam", code_rate="3/4")
    >>> link.air_format, link.sample_rate_hz, link.frame_count(500)
    (1, 1920000.0, 1)
)";
}

void bind_link_config(py::module_& module, py::module_&)
{
    py::class_<LinkConfig> link(module, "LinkConfig", link_help().c_str());
    constexpr std::size_t option_count = std::tuple_size_v<decltype(link_options::all)>;
    std::apply([&](const auto&... options) { def_link_constructor(link, options...); },
               keyword_only_options(std::make_index_sequence<option_count>()));
    link_options::for_each([&](const auto& option) {
        link.def_property_readonly(option.name, option.accessor, link_option_help(option).c_str());
    });
    module.def("_window_from_plain", &window_from_plain, "frame"_a, "plain"_a);
    module.def("_link_options", &describe_link_options);

    link.def_property_readonly("frame", &LinkConfig::frame, "The `FrameFormat`.")
        .def_property_readonly("sample_rate_hz", &LinkConfig::sample_rate_hz,
                               "The frame's sample rate in Hz.")
        .def_property_readonly("preamble_len", &LinkConfig::preamble_len,
                               "The samples in a burst's preamble.")
        .def_property_readonly("tail_len", &LinkConfig::tail_len,
                               "The samples of zero that end a burst.")
        .def_property_readonly("burst_power", &LinkConfig::burst_power,
                               "The mean of |sample|² over a burst with a random payload. The "
                               "link's SNR refers to it.");

    link.def_property_readonly("air_format", &LinkConfig::air_format,
                               "The air format: 2 with a lattice of pilots, and otherwise 1.")
        .def_property_readonly("mode", &LinkConfig::mode, "The `Mode` that the transmitter sends.");
    link.def("frame_count", &LinkConfig::frame_count, "payload_bytes"_a,
             "Return the frames that a packet of this many bytes takes when it is sent alone.")
        .def("burst_len", &LinkConfig::burst_len, "payload_bytes"_a,
             "Return the samples that a packet of this many bytes takes alone, with preamble and "
             "tail.")
        .def("payload_capacity", &LinkConfig::payload_capacity, "frame_count"_a = 1,
             "Return the longest payload in bytes that one burst of so many frames carries, or 0 "
             "if none.")
        .def("to_dict", &plain_link,
             "Return plain values, fit for YAML or JSON, from which `from_dict` makes this link "
             "again.")
        .def_static("from_dict", &link_from_plain, "values"_a,
                    "Return the link that a dictionary from `to_dict` describes.")
        .def(
            "replace",
            [](const LinkConfig& self, const py::kwargs& changes) {
                py::dict arguments = link_arguments(self);
                arguments.attr("update")(changes);
                return link_from(arguments);
            },
            "Return a copy with the arguments that are given as keywords changed.")
        .def("__eq__", &LinkConfig::operator==, py::is_operator())
        .def("__hash__", [](const LinkConfig& self) { return self.frame().cell_count(); })
        .def("__repr__",
             [](const LinkConfig& self) {
                 return call_text(py::str("LinkConfig"), link_arguments(self));
             })
        .def(py::pickle(&plain_link, &link_from_plain));
}

const Section link_config_section(Stage::kernels, bind_link_config);

} // namespace
} // namespace gr::otfs_window::bindings
