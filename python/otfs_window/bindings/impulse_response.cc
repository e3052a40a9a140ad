// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include <gnuradio/otfs_window/kernel/impulse_response.h>

namespace gr::otfs_window::bindings
{
namespace
{

ImpulseResponse response_from(const Array<gr_complex>& h, double snapshot_rate_hz,
                              double tap_rate_hz, double first_delay_s)
{
    if (h.ndim() != 2)
        throw py::value_error(
            py::str("h must have the axes [snapshot, tap]; got shape {}").format(h.attr("shape")));
    return {view(h), std::size_t(h.shape(1)), snapshot_rate_hz, tap_rate_hz, first_delay_s};
}

Array<gr_complex> response_gains(const py::object& self)
{
    const auto& response = self.cast<const ImpulseResponse&>();
    Array<gr_complex> gains({response.snapshot_count(), response.tap_count()},
                            response.gains().data(), self);
    gains.attr("setflags")("write"_a = false);
    return gains;
}

// The digest lets results and checkpoints tell one response from another.
py::str response_text(const py::object& self)
{
    const py::object digest = py::module_::import("hashlib").attr("sha256")(self.attr("h"));
    return py::str("ImpulseResponse(h=<{0.h.shape[0]} x {0.h.shape[1]}, sha256 {1:.32}>, "
                   "snapshot_rate_hz={0.snapshot_rate_hz!r}, tap_rate_hz={0.tap_rate_hz!r}, "
                   "first_delay_s={0.first_delay_s!r})")
        .format(self, digest.attr("hexdigest")());
}

void bind_impulse_response(py::module_& module, py::module_&)
{
    py::class_<ImpulseResponse>(module, "ImpulseResponse", R"(
An immutable measured channel, which `channels.from_impulse_response` replays.

h[s, k] is the complex gain, at the time s / snapshot_rate_hz, of a path with the delay
first_delay_s + k / tap_rate_hz.

- `largest_tap_count`, `largest_size`: The limits on the taps, 16,384, and on all the values,
  2²⁵.
)")
        .def(py::init(&response_from), "h"_a, "snapshot_rate_hz"_a, "tap_rate_hz"_a,
             "first_delay_s"_a = 0.0)
        .def_readonly_static("largest_tap_count", &ImpulseResponse::largest_tap_count)
        .def_readonly_static("largest_size", &ImpulseResponse::largest_size)
        .def_property_readonly(
            "h", &response_gains,
            "The complex gains, as a read-only array of shape (snapshots, taps).")
        .def_property_readonly(
            "tap_powers", [](const ImpulseResponse& self) { return copy_of(self.tap_powers()); },
            "Each tap's mean power, linear, with shape (taps,).")
        .def_property_readonly("snapshot_rate_hz", &ImpulseResponse::snapshot_rate_hz,
                               "The snapshots in each second.")
        .def_property_readonly("tap_rate_hz", &ImpulseResponse::tap_rate_hz,
                               "The inverse of the delay between neighbouring taps, in Hz.")
        .def_property_readonly("first_delay_s", &ImpulseResponse::first_delay_s,
                               "The first tap's delay in seconds. It may be negative, for a "
                               "band-limited pulse's precursors.")
        .def("__repr__", &response_text)
        .def("__eq__",
             [](const py::object& self, const py::object& other) {
                 return py::isinstance<ImpulseResponse>(other) &&
                        response_text(self).equal(response_text(other));
             })
        .def("__hash__", [](const ImpulseResponse& self) { return self.gains().size(); })
        .def("__reduce__", [](const py::object& self) {
            return py::make_tuple(py::type::of(self),
                                  py::make_tuple(self.attr("h"), self.attr("snapshot_rate_hz"),
                                                 self.attr("tap_rate_hz"),
                                                 self.attr("first_delay_s")));
        });
}

const Section impulse_response_section(Stage::frame, bind_impulse_response);

} // namespace
} // namespace gr::otfs_window::bindings
