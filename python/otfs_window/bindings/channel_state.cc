// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include "channel/channel_columns.h"

OTFS_ENUM_AS_STRING(gr::otfs_window::kernel::ChannelColumns::Domain);

namespace gr::otfs_window::bindings
{
namespace
{

py::tuple path_fields(const Path& path)
{
    return py::make_tuple(path.gain, path.delay_samples, path.doppler_hz);
}

Path path_from(const py::tuple& fields)
{
    if (fields.size() != 3)
        throw py::value_error("a path is (gain, delay_samples, doppler_hz)");
    return {fields[0].cast<std::complex<double>>(), fields[1].cast<double>(),
            fields[2].cast<double>()};
}

ChannelState state_of_paths(const FrameFormat& frame, const std::vector<Path>& paths,
                            float noise_variance, double start_sample)
{
    for (const Path& path : paths) {
        if (!(path.delay_samples >= 0 && path.delay_samples <= frame.prefix_len()))
            throw py::value_error(py::str("delay_samples must be from 0 to prefix_len, {}; got {}")
                                      .format(frame.prefix_len(), path.delay_samples));
    }
    ChannelState state(frame);
    kernel::ChannelProjector(frame).add_paths(paths, start_sample, state);
    state.noise_variance = noise_variance;
    return state;
}

ChannelState state_of_stream(const FrameFormat& frame, const Array<gr_complex>& values)
{
    ChannelState state(frame);
    state.read_stream(view(values));
    return state;
}

Array<gr_complex> stream_of_state(const ChannelState& state)
{
    Array<gr_complex> values(state.frame().channel_len());
    state.write_stream(writable(values));
    return values;
}

Array<gr_complex> terms_of_state(const py::object& self)
{
    auto& state = self.cast<ChannelState&>();
    const FrameFormat& frame = state.frame();
    return Array<gr_complex>({frame.channel_terms(), frame.doppler_bins(), frame.delay_bins()},
                             state.term(0).data(), self);
}

Array<gr_complex> matrix_columns(kernel::ChannelColumns& self, int first, int count)
{
    Array<gr_complex> columns({count, self.size()});
    without_gil([&, out = writable(columns)] { self.compute(first, out); });
    return columns;
}

void bind_channel_state(py::module_& module, py::module_&)
{
    py::class_<Path>(module, "Path", R"(
One steady ray, which adds gain · exp(j2πν(t − τ)) · s(t − τ) to the received signal.

A tuple (gain, delay_samples, doppler_hz) serves wherever a Path does.
)")
        .def(py::init<std::complex<double>, double, double>(), "gain"_a = 1.0,
             "delay_samples"_a = 0.0, "doppler_hz"_a = 0.0)
        .def(py::init(&path_from), "fields"_a)
        .def_readonly("gain", &Path::gain, "The complex amplitude gain.")
        .def_readonly("delay_samples", &Path::delay_samples,
                      "The delay τ in samples, which may be fractional.")
        .def_readonly("doppler_hz", &Path::doppler_hz, "The Doppler shift ν in Hz.")
        .def("__repr__",
             [](const Path& path) { return py::str("Path{}").format(path_fields(path)); })
        .def(py::pickle(&path_fields, &path_from));
    py::implicitly_convertible<py::tuple, Path>();

    py::class_<ChannelState>(module, "ChannelState", R"(
The channel over one frame, without the windows: what estimators give and detectors take.

At sample t of symbol n, subcarrier m is multiplied by Σ φ_p(t) · H_p[n, m], where the φ_p are
orthogonal polynomials and φ_0 is 1. So H_0 is the one-tap response, and the other terms are the
inter-carrier interference. The constructor gives a channel of zeros.

Example:

    >>> frame = otfs.preset_frame("paper")
    >>> channel = otfs.ChannelState.from_paths(frame, [(1.0, 2, 3 * frame.doppler_bin_hz)])
    >>> divmod(int(abs(channel.delay_doppler()).argmax()), frame.delay_bins)
    (3, 2)
)")
        .def(py::init<const FrameFormat&>(), "frame"_a)
        .def_static("from_paths", &state_of_paths, "frame"_a, "paths"_a, "noise_variance"_a = 0.0,
                    "start_sample"_a = 0.0, R"(
Return the channel of a list of `Path` objects, whose delays must lie within the prefix.

- `noise_variance`: N0.
- `start_sample`: The time of the frame's first sample, in samples.
)")
        .def_static("from_stream", &state_of_stream, "frame"_a, "values"_a,
                    "Return the channel in one frame of a channel port: `frame.channel_len` "
                    "complex values.")
        .def("to_stream", &stream_of_state, R"(
Return one frame of a channel port, with shape (channel_len,).

It holds the terms in order, and then noise_variance + j·error_variance.
)")
        .def_property_readonly("frame", &ChannelState::frame, "The `FrameFormat`.")
        .def_property_readonly(
            "terms", &terms_of_state,
            "H_p[n, m] as a writable complex array of shape (channel_terms, N, M).")
        .def_readwrite(
            "noise_variance", &ChannelState::noise_variance,
            "N0: the variance of the noise in each sample and in each cell, as a linear power.")
        .def_readwrite("error_variance", &ChannelState::error_variance,
                       "The mean power of what the terms get wrong. Detectors add it to N0.")
        .def(py::pickle(
            [](const ChannelState& state) {
                return py::make_tuple(state.frame(), stream_of_state(state));
            },
            [](const py::tuple& kept) {
                return state_of_stream(kept[0].cast<FrameFormat>(),
                                       kept[1].cast<Array<gr_complex>>());
            }));
}

constexpr auto matrix_help = R"(
Return the NM × NM matrix H with received.ravel() = H @ sent.ravel(), windows included.

Grids are flattened row after row, so cell (k, l) is at k·M + l. A window left as None is
rectangular.

- `domain`: 'delay-doppler', 'time-frequency', or 'delay-time', which is the unitary inverse DFT
  of each row of the TF grid.
- `sparse`: Whether to give a `scipy.sparse.csr_array`. A grid may then have 32,768 cells, and
  otherwise 8,192.
- `floor_db`: A sparse matrix leaves out the entries below this level, in dB relative to the
  largest of their column.
)";

constexpr auto delay_doppler_help = R"(
Return the response h[k, l] with shape (N, M), without the windows.

Negative Doppler is in the last rows. With ideal pulses, the received grid is the circular
convolution of this with the sent one.
)";

constexpr auto from_response_help = R"(
Return the channel with the TF response H[n, m], of shape (N, M).

The inter-carrier interference is inferred from how H changes from symbol to symbol, assuming
Doppler within ±(k_max + ½) bins. An array of shape (channel_terms, N, M) gives all the terms
instead.
)";

/*! A function that hands its arguments to the one of this name in _channel_views.py. */
template <class Result, class... Arguments>
auto written_in_python(const char* name)
{
    return [name](const Arguments&... arguments) {
        const auto views = py::module_::import("gnuradio.otfs_window._channel_views");
        return py::cast<Result>(views.attr(name)(arguments...));
    };
}

void bind_channel_views(py::module_& module, py::module_& kernels)
{
    using kernel::ChannelColumns;
    py::class_<ChannelColumns>(kernels, "_ChannelColumns")
        .def(py::init<const ChannelState&, const Window&, const Window&, ChannelColumns::Domain>())
        .def("compute", &matrix_columns, "Each column as a row.");

    using AnyWindow = std::optional<Window>;
    using Grid = Array<gr_complex>;
    const auto maker = written_in_python<ChannelState, FrameFormat, Grid, float, float>;
    py::class_<ChannelState>(module.attr("ChannelState"))
        .def("matrix",
             written_in_python<py::object, ChannelState, AnyWindow, AnyWindow, std::string, bool,
                               double>("matrix"),
             "tx_window"_a = py::none(), "rx_window"_a = py::none(), py::kw_only(),
             "domain"_a = "delay-doppler", "sparse"_a = false, "floor_db"_a = -100.0, matrix_help)
        .def("delay_doppler", written_in_python<Grid, ChannelState>("delay_doppler"),
             delay_doppler_help)
        .def_static("from_response", maker("from_response"), "frame"_a, "response"_a,
                    "noise_variance"_a = 0.0, "error_variance"_a = 0.0, from_response_help)
        .def_static("from_delay_doppler", maker("from_delay_doppler"), "frame"_a, "response"_a,
                    "noise_variance"_a = 0.0, "error_variance"_a = 0.0,
                    "Return the channel whose `delay_doppler()` is this (N, M) array, by way of "
                    "`from_response`.");
}

const Section channel_state_section(Stage::values, bind_channel_state);
const Section channel_views_section(Stage::kernels, bind_channel_views);

} // namespace
} // namespace gr::otfs_window::bindings
