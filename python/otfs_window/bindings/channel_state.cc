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

void bind_channel_state(py::module_& module, py::module_& kernels)
{
    py::class_<Path>(module, "Path", "One ray: gain · exp(j2πν(t − τ)) · s(t − τ).")
        .def(py::init<std::complex<double>, double, double>(), "gain"_a = 1.0,
             "delay_samples"_a = 0.0, "doppler_hz"_a = 0.0)
        .def(py::init(&path_from), "fields"_a)
        .def_readonly("gain", &Path::gain)
        .def_readonly("delay_samples", &Path::delay_samples)
        .def_readonly("doppler_hz", &Path::doppler_hz)
        .def("__repr__",
             [](const Path& path) { return py::str("Path{}").format(path_fields(path)); })
        .def(py::pickle(&path_fields, &path_from));
    py::implicitly_convertible<py::tuple, Path>();

    // _channel_views.py adds the methods that are written in Python.
    py::class_<ChannelState>(module, "ChannelState",
                             "One frame's channel, without windows, as detectors take it.")
        .def(py::init<const FrameFormat&>(), "frame"_a)
        .def_static("from_paths", &state_of_paths, "frame"_a, "paths"_a, "noise_variance"_a = 0.0,
                    "start_sample"_a = 0.0, "The frame's first sample is at time start_sample.")
        .def_static("from_stream", &state_of_stream, "frame"_a, "values"_a)
        .def("to_stream", &stream_of_state, "The frame.channel_len values of a channel port.")
        .def_property_readonly("frame", &ChannelState::frame)
        .def_property_readonly("terms", &terms_of_state,
                               "H_p[n, m], writable; terms[0] is the one-tap TF response.")
        .def_readwrite("noise_variance", &ChannelState::noise_variance)
        .def_readwrite("error_variance", &ChannelState::error_variance)
        .def(py::pickle(
            [](const ChannelState& state) {
                return py::make_tuple(state.frame(), stream_of_state(state));
            },
            [](const py::tuple& kept) {
                return state_of_stream(kept[0].cast<FrameFormat>(),
                                       kept[1].cast<Array<gr_complex>>());
            }));

    using kernel::ChannelColumns;
    py::class_<ChannelColumns>(kernels, "_ChannelColumns")
        .def(py::init<const ChannelState&, const Window&, const Window&, ChannelColumns::Domain>())
        .def("compute", &matrix_columns, "Each column as a row.");
}

const Section channel_state_section(Stage::values, bind_channel_state);

} // namespace
} // namespace gr::otfs_window::bindings
