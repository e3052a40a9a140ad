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

constexpr auto frame_help = R"(
The validated, immutable description of a frame, which all blocks and kernels share.

- `doppler_bins`, `delay_bins`: N and M. In a grid, cell [k, l] is Doppler bin k and delay bin
  l.
- `prefix`, `prefix_len`: A cyclic prefix on each symbol ('cp') or frame ('rcp'), or zeros after
  each symbol ('zp') or frame ('rzp'), and the length in samples.
- `fft_size`: M by default. A larger one leaves the band edges empty.
- `subcarrier_spacing_hz`: The sample rate is this times `fft_size`.
- `pulse`: 'rectangular' is the real waveform. With 'ideal', the channel multiplies each TF cell
  by H[n, m], as in the window paper.
- `max_doppler_bins`, `max_delay_bins`: k_max and l_max, the extent of the channel. The defaults
  are (N − 1) / 4, and all that the prefix covers.
- `fractional_delay`: Whether paths may lie between delay bins. By default they may if the band
  edges are empty.
- `pilot`: 'none', 'impulse', 'spread' (a chirp along delay, with a lower peak) or 'lattice'
  (pilot subcarriers in every symbol, with no guard).
- `pilot_db`: An impulse or spread pilot's total energy over that of one data symbol, in dB.
- `pilot_len`: A spread pilot's width in delay bins, or a lattice's pilots in each symbol.
- `pilot_boost_db`: The energy of each pilot of a lattice over a data symbol's, by default 2 dB.
- `extra_guard`, `full_guard`: The guard has 4(k_max + extra_guard) + 1 rows, or else all N.
- `channel_terms`: The polynomial terms for the channel's change within a symbol. By default
  there are enough for an error of −50 dB, up to 8.

Example:

    >>> frame = otfs.FrameFormat(doppler_bins=16, delay_bins=64, prefix="cp", prefix_len=8)
    >>> frame.shape, frame.frame_len, frame.sample_rate_hz
    ((16, 64), 1152, 960000.0)
)";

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

#define OTFS_PROPERTY(name, help) frame.def_property_readonly(#name, &FrameFormat::name, help)
    OTFS_PROPERTY(doppler_bins, "N: the rows of a grid, and the multicarrier symbols in a frame.");
    OTFS_PROPERTY(delay_bins, "M: the columns of a grid, and the occupied subcarriers.");
    OTFS_PROPERTY(prefix, "The kind of prefix: 'cp', 'rcp', 'zp' or 'rzp'.");
    OTFS_PROPERTY(prefix_len, "The length of each prefix, or of each run of zeros, in samples.");
    OTFS_PROPERTY(fft_size, "The samples in a symbol, without its prefix.");
    OTFS_PROPERTY(subcarrier_spacing_hz, "The subcarrier spacing in Hz.");
    OTFS_PROPERTY(pulse, "The pulse shape: 'rectangular' or 'ideal'.");
    OTFS_PROPERTY(max_doppler_bins,
                  "The receivers allow for Doppler within ±(this + ½) bins. It is k_max.");
    OTFS_PROPERTY(max_delay_bins,
                  "The receivers allow for delays from 0 to this many bins. It is l_max.");
    OTFS_PROPERTY(fractional_delay, "Whether the receivers allow for delays between bins.");
    OTFS_PROPERTY(pilot, "The kind of pilot: 'none', 'impulse', 'spread' or 'lattice'.");
    OTFS_PROPERTY(pilot_db,
                  "An impulse or spread pilot's total energy over that of one data symbol, in dB.");
    OTFS_PROPERTY(pilot_len,
                  "The delay bins under the pilot, or a lattice's pilots in each symbol.");
    OTFS_PROPERTY(extra_guard, "The Doppler bins that are added to k_max in sizing the guard.");
    OTFS_PROPERTY(full_guard, "Whether the guard takes every Doppler bin.");
    OTFS_PROPERTY(channel_terms, "The polynomial terms in a `ChannelState` of this frame.");
    OTFS_PROPERTY(pilot_boost_db,
                  "The energy of each pilot of a lattice over that of a data symbol, in dB.");
    OTFS_PROPERTY(cell_count, "The cells in a grid, N·M.");
    OTFS_PROPERTY(data_cell_count,
                  "The cells that hold data, which is all but the pilot and its guard.");
    OTFS_PROPERTY(symbol_len, "The samples from the start of one symbol to the start of the next.");
    OTFS_PROPERTY(frame_len, "The samples in a frame, prefixes included.");
    OTFS_PROPERTY(channel_len,
                  "The complex values of a `ChannelState` in a stream: channel_terms·N·M + 1.");
    OTFS_PROPERTY(sample_rate_hz,
                  "The sample rate in Hz, which is fft_size times the subcarrier spacing.");
    OTFS_PROPERTY(doppler_bin_hz,
                  "The width of a Doppler bin in Hz, which is 1 / (N × a symbol's duration).");
    OTFS_PROPERTY(samples_per_delay_bin,
                  "The width of a delay bin in samples, which is fft_size / M.");
    OTFS_PROPERTY(
        pilot_row,
        "The Doppler bin of an impulse or spread pilot. A lattice has every row, and gives 0.");
    OTFS_PROPERTY(pilot_column, "The first delay bin that holds the pilot.");
    OTFS_PROPERTY(guard_rows,
                  "The rows of the rectangle that the pilot and its guard take; 0 with no pilot.");
    OTFS_PROPERTY(guard_columns, "The columns of that rectangle; 0 with no pilot.");
    frame
        .def_property_readonly(
            "shape",
            [](const FrameFormat& self) {
                return py::make_tuple(self.doppler_bins(), self.delay_bins());
            },
            "The shape of a grid, (N, M).")
        .def_property_readonly("data_mask", &data_mask,
                               "A boolean array of shape (N, M) that is true in the data cells.")
        .def("to_dict", &frame_arguments, "Return the keywords that make this format again.")
        .def(
            "replace",
            [](const FrameFormat& self, const py::kwargs& changes) {
                py::dict arguments = frame_arguments(self);
                arguments.attr("update")(changes);
                const FrameFormat next = frame_from(arguments);
                warn_if_doppler_range_shrank(self, next, changes);
                return next;
            },
            "Return a copy with these keywords changed. It warns if that shrinks the Doppler range "
            "in Hz.")
        .def("__eq__", &FrameFormat::operator==, py::is_operator())
        .def("__hash__", [](const FrameFormat& self) { return self.cell_count(); })
        .def("__repr__",
             [](const FrameFormat& self) {
                 return call_text(py::str("FrameFormat"), frame_arguments(self));
             })
        .def(py::pickle(&frame_arguments, &frame_from));
}

const Section frame_format_section(Stage::frame, bind_frame_format);

} // namespace
} // namespace gr::otfs_window::bindings
