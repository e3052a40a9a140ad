// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include <gnuradio/otfs_window/kernel/link_config.h>

OTFS_ENUM_AS_STRING(gr::otfs_window::LinkEstimator);
OTFS_ENUM_AS_STRING(gr::otfs_window::LinkDetector);

namespace gr::otfs_window::bindings
{
namespace
{

// clang-format off
#define OTFS_LINK_FIELDS(FIELD)                                                                    \
    FIELD(modulation) FIELD(code_rate) FIELD(tx_window) FIELD(preamble_repeats) FIELD(backoff_db)  \
    FIELD(rx_window) FIELD(estimator) FIELD(detector) FIELD(reestimations)                         \
    FIELD(max_carrier_offset_hz)
// clang-format on

constexpr std::array window_keys{"tx_window", "rx_window"};

LinkConfig make_link(const FrameFormat& frame, Modulation modulation, CodeRate code_rate,
                     const std::optional<Window>& tx_window, int preamble_repeats,
                     double backoff_db, const std::optional<Window>& rx_window,
                     LinkEstimator estimator, LinkDetector detector, int reestimations,
                     std::optional<double> max_carrier_offset_hz)
{
    LinkSpec spec;
#define OTFS_ASSIGN_LINK_FIELD(name) spec.name = (name);
    OTFS_LINK_FIELDS(OTFS_ASSIGN_LINK_FIELD)
    return LinkConfig(frame, spec);
}

py::dict link_arguments(const LinkConfig& link)
{
    py::dict arguments("frame"_a = FrameFormat(link.frame()));
#define OTFS_STORE_LINK_FIELD(name)                                                                \
    if (auto value = py::cast(link.spec().name, py::return_value_policy::copy); !value.is_none())  \
        arguments[#name] = value;
    OTFS_LINK_FIELDS(OTFS_STORE_LINK_FIELD)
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
    for (const char* key : window_keys) {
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
    for (const char* key : window_keys) {
        if (plain.contains(key) && !plain[key].is_none())
            arguments[key] = window_from_plain(arguments["frame"], py::dict(plain[key]));
    }
    return link_from(arguments);
}

constexpr auto link_help = R"(The validated, immutable description of a packet link.

Both ends must agree on:
  frame: a FrameFormat with a pilot and rectangular pulses.
  tx_window: a Window; rectangular by default.
  preamble_repeats: periods of the chirp, 3 to 16; more survive deeper fades.
The transmitter's alone:
  modulation, code_rate: "bpsk", "qpsk", "16qam" or "64qam"; "1/2", "2/3", "3/4", "5/6" or "none".
  backoff_db: mean power below full scale; more if the pilot's peak needs it.
The receiver's alone:
  rx_window; estimator: "subspace" or "threshold".
  detector: "auto" works harder only on frames that fail; or "mmse", "ep", "spa", "mp", "mrc".
  reestimations: most fits of the channel to the decoder's output, on a frame that fails.
  max_carrier_offset_hz: 4 subcarriers by default.)";

void bind_link_config(py::module_& module, py::module_&)
{
    const LinkSpec defaults;
    py::class_<LinkConfig> link(module, "LinkConfig", link_help);
    link.def(py::init(&make_link), "frame"_a, "modulation"_a = defaults.modulation,
             "code_rate"_a = defaults.code_rate, py::kw_only(), "tx_window"_a = py::none(),
             "preamble_repeats"_a = defaults.preamble_repeats, "backoff_db"_a = defaults.backoff_db,
             "rx_window"_a = py::none(), "estimator"_a = defaults.estimator,
             "detector"_a = defaults.detector, "reestimations"_a = defaults.reestimations,
             "max_carrier_offset_hz"_a = py::none());

#define OTFS_LINK_PROPERTY(name) link.def_property_readonly(#name, &LinkConfig::name);
    OTFS_LINK_FIELDS(OTFS_LINK_PROPERTY)
    OTFS_LINK_PROPERTY(frame)
    OTFS_LINK_PROPERTY(sample_rate_hz)
    OTFS_LINK_PROPERTY(preamble_len)
    OTFS_LINK_PROPERTY(tail_len)
    OTFS_LINK_PROPERTY(burst_power)

    link.def("frame_count", &LinkConfig::frame_count, "payload_bytes"_a, "Frames in a burst.")
        .def("burst_len", &LinkConfig::burst_len, "payload_bytes"_a,
             "Samples in a burst: preamble, frames and tail.")
        .def("payload_capacity", &LinkConfig::payload_capacity, "frame_count"_a = 1,
             "The longest payload that so many frames carry, in bytes.")
        .def("to_dict", &plain_link, "Plain values from which from_dict() makes this link again.")
        .def_static("from_dict", &link_from_plain, "values"_a)
        .def(
            "replace",
            [](const LinkConfig& self, const py::kwargs& changes) {
                py::dict arguments = link_arguments(self);
                arguments.attr("update")(changes);
                return link_from(arguments);
            },
            "A copy with some arguments changed.")
        .def("__eq__", &LinkConfig::operator==, py::is_operator())
        .def("__hash__", [](const LinkConfig& self) { return self.frame().cell_count(); })
        .def("__repr__",
             [](const LinkConfig& self) {
                 py::list parts;
                 for (const auto& [name, value] : link_arguments(self))
                     parts.append(py::str("{}={!r}").format(name, value));
                 return py::str("LinkConfig({})").format(py::str(", ").attr("join")(parts));
             })
        .def(py::pickle(&plain_link, &link_from_plain));
}

const Section link_config_section(Stage::kernels, bind_link_config);

} // namespace
} // namespace gr::otfs_window::bindings
