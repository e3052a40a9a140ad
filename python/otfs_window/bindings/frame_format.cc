// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include "channel/frame_range.h"

namespace gr::otfs_window::bindings
{
namespace
{

// clang-format off
#define OTFS_FRAME_FIELDS(FIELD)                                                                   \
    FIELD(doppler_bins) FIELD(delay_bins) FIELD(prefix) FIELD(prefix_len) FIELD(fft_size)          \
    FIELD(subcarrier_spacing_hz) FIELD(pulse) FIELD(max_doppler_bins) FIELD(max_delay_bins)        \
    FIELD(fractional_delay) FIELD(pilot) FIELD(pilot_db) FIELD(pilot_len) FIELD(extra_guard)       \
    FIELD(full_guard) FIELD(channel_terms) FIELD(pilot_boost_db)
// clang-format on

py::dict frame_arguments(const FrameFormat& frame)
{
    py::dict arguments;
#define OTFS_STORE(name)                                                                           \
    if (auto value = py::cast(frame.spec().name); !value.is_none())                                \
        arguments[#name] = value;
    OTFS_FRAME_FIELDS(OTFS_STORE)
    return arguments;
}

FrameFormat frame_from(const py::dict& arguments)
{
    return py::type::of<FrameFormat>()(**arguments).cast<FrameFormat>();
}

// k_max counts bins, and a longer frame has narrower ones.
void warn_if_doppler_range_shrank(const FrameFormat& old, const FrameFormat& next,
                                  const py::dict& changes)
{
    const bool resized = old.doppler_bins() != next.doppler_bins() ||
                         old.subcarrier_spacing_hz() != next.subcarrier_spacing_hz();
    const bool kept = old.spec().max_doppler_bins && !changes.contains("max_doppler_bins");
    const int needed_bins = kernel::doppler_bins_for(next, kernel::doppler_range_hz(old));
    if (!resized || !kept || next.pilot() == Pilot::none || needed_bins <= next.max_doppler_bins())
        return;
    const std::string words =
        py::str("the longer frame shrinks the Doppler range from ±{:.0f} Hz to ±{:.0f} Hz: set "
                "max_doppler_bins to {} to keep it, or to {} to accept that")
            .format(kernel::doppler_range_hz(old), kernel::doppler_range_hz(next), needed_bins,
                    next.max_doppler_bins());
    if (PyErr_WarnEx(PyExc_UserWarning, words.c_str(), 1) != 0)
        throw py::error_already_set();
}

FrameFormat make_frame(int doppler_bins, int delay_bins, Prefix prefix, int prefix_len,
                       std::optional<int> fft_size, double subcarrier_spacing_hz, Pulse pulse,
                       std::optional<int> max_doppler_bins, std::optional<int> max_delay_bins,
                       std::optional<bool> fractional_delay, Pilot pilot, double pilot_db,
                       std::optional<int> pilot_len, int extra_guard, bool full_guard,
                       std::optional<int> channel_terms, std::optional<double> pilot_boost_db)
{
    FrameSpec spec;
#define OTFS_ASSIGN(name) spec.name = (name);
    OTFS_FRAME_FIELDS(OTFS_ASSIGN)
    return FrameFormat(spec);
}

Array<bool> data_mask(const FrameFormat& frame)
{
    Array<bool> mask({frame.doppler_bins(), frame.delay_bins()});
    for (int cell = 0; cell < frame.cell_count(); ++cell)
        mask.mutable_data()[cell] =
            frame.is_data_cell(cell / frame.delay_bins(), cell % frame.delay_bins());
    return mask;
}

constexpr auto frame_help = R"(The validated, immutable frame description that all blocks share.

doppler_bins, delay_bins: N and M; grid[k, l] is Doppler bin k, delay bin l.
prefix, prefix_len: "cp" or "zp" for each symbol, "rcp" or "rzp" once a frame; in samples.
fft_size: M by default; more leaves the band edges empty.
pulse: "rectangular", or "ideal" for the paper's model on the TF grid.
max_doppler_bins, max_delay_bins: k_max and l_max, the extent of the channel.
fractional_delay: paths may lie between delay bins; true with empty band edges.
pilot, pilot_db, pilot_len: "none", "impulse" or "spread"; its total energy; a spread pilot's width.
  Or "lattice": pilot_len pilots in every symbol, each pilot_boost_db above a data symbol.
extra_guard, full_guard: the paper's extra Doppler guard, or a guard over every Doppler bin.
channel_terms: polynomial terms for the channel's change within a symbol.)";

void bind_frame_format(py::module_& module, py::module_&)
{
    const FrameSpec defaults;
    py::class_<FrameFormat> frame(module, "FrameFormat", frame_help);
    frame.def(py::init(&make_frame), "doppler_bins"_a, "delay_bins"_a, "prefix"_a = defaults.prefix,
              "prefix_len"_a = defaults.prefix_len, py::kw_only(), "fft_size"_a = py::none(),
              "subcarrier_spacing_hz"_a = defaults.subcarrier_spacing_hz,
              "pulse"_a = defaults.pulse, "max_doppler_bins"_a = py::none(),
              "max_delay_bins"_a = py::none(), "fractional_delay"_a = py::none(),
              "pilot"_a = defaults.pilot, "pilot_db"_a = defaults.pilot_db,
              "pilot_len"_a = py::none(), "extra_guard"_a = defaults.extra_guard,
              "full_guard"_a = defaults.full_guard, "channel_terms"_a = py::none(),
              "pilot_boost_db"_a = py::none());

#define OTFS_PROPERTY(name) frame.def_property_readonly(#name, &FrameFormat::name);
    OTFS_FRAME_FIELDS(OTFS_PROPERTY)
    OTFS_PROPERTY(cell_count)
    OTFS_PROPERTY(data_cell_count)
    OTFS_PROPERTY(symbol_len)
    OTFS_PROPERTY(frame_len)
    OTFS_PROPERTY(channel_len)
    OTFS_PROPERTY(sample_rate_hz)
    OTFS_PROPERTY(doppler_bin_hz)
    OTFS_PROPERTY(samples_per_delay_bin)
    OTFS_PROPERTY(pilot_row)
    OTFS_PROPERTY(pilot_column)
    OTFS_PROPERTY(guard_rows)
    OTFS_PROPERTY(guard_columns)

    frame
        .def_property_readonly("shape",
                               [](const FrameFormat& self) {
                                   return py::make_tuple(self.doppler_bins(), self.delay_bins());
                               })
        .def_property_readonly("data_mask", &data_mask, "N × M, true in the data cells.")
        .def("to_dict", &frame_arguments, "The arguments that make this format again.")
        .def(
            "replace",
            [](const FrameFormat& self, const py::kwargs& changes) {
                py::dict arguments = frame_arguments(self);
                arguments.attr("update")(changes);
                const FrameFormat next = frame_from(arguments);
                warn_if_doppler_range_shrank(self, next, changes);
                return next;
            },
            "A copy with some arguments changed. Warns if that shrinks the Doppler range in hertz.")
        .def("__eq__", &FrameFormat::operator==, py::is_operator())
        .def("__hash__", [](const FrameFormat& self) { return self.cell_count(); })
        .def("__repr__",
             [](const FrameFormat& self) {
                 py::list parts;
                 for (const auto& [name, value] : frame_arguments(self))
                     parts.append(py::str("{}={!r}").format(name, value));
                 return py::str("FrameFormat({})").format(py::str(", ").attr("join")(parts));
             })
        .def(py::pickle(&frame_arguments, &frame_from));
}

const Section frame_format_section(Stage::frame, bind_frame_format);

} // namespace
} // namespace gr::otfs_window::bindings
