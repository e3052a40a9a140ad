// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include <gnuradio/otfs_window/kernel/burst_header.h>

#include <cmath>

namespace gr::otfs_window::bindings
{
namespace
{

std::optional<double> known_snr_db(const Mode& mode)
{
    return std::isnan(mode.least_snr_db) ? std::nullopt : std::optional(mode.least_snr_db);
}

py::tuple mode_state(const Mode& mode)
{
    return py::make_tuple(mode.modulation, mode.code_rate, known_snr_db(mode));
}

void bind_modes(py::module_& module, py::module_&)
{
    py::class_<Mode>(module, "Mode",
                     "A modulation and a code rate: one entry of `MODES`, or a link's `mode`.")
        .def_readonly("modulation", &Mode::modulation, "The modulation, such as '16qam'.")
        .def_readonly("code_rate", &Mode::code_rate,
                      "The highest code rate, where 1 is uncoded. A message that leaves room gets "
                      "a lower one.")
        .def_property_readonly("least_snr_db", &known_snr_db, R"(
The link's SNR in dB from which this mode gives the most goodput, on the `mobile` preset in fast
EVA fading. It is None for a mode that is not one of `MODES`.
)")
        .def_property_readonly("bits_per_cell", &Mode::bits_per_cell,
                               "The message bits that each data cell carries, at most.")
        .def(
            "__eq__",
            [](const Mode& a, const Mode& b) { return mode_state(a).equal(mode_state(b)); },
            py::is_operator())
        .def("__hash__", [](const Mode& self) { return py::hash(mode_state(self)); })
        .def("__repr__",
             [](const Mode& self) {
                 return py::str("Mode(modulation={!r}, code_rate={}, least_snr_db={})")
                     .format(*mode_state(self));
             })
        .def(py::pickle(&mode_state, [](const py::tuple& state) {
            return Mode{state[0].cast<Modulation>(), state[1].cast<double>(),
                        state[2].cast<std::optional<double>>().value_or(NAN)};
        }));
    module.attr("MODES") = py::tuple(py::cast(std::vector<Mode>(modes().begin(), modes().end())));
    module.def("mcs_for_snr", &mcs_for_snr, "snr_db"_a, R"(
Return the index in `MODES` that gives the most goodput at this link SNR in dB.

The thresholds hold for fast EVA fading and one antenna.

Example:

    >>> link = otfs.preset("mobile").replace(mcs=otfs.mcs_for_snr(15))
    >>> link.mode.least_snr_db <= 15
    True
)");
}

const Section modes_section(Stage::values, bind_modes);

} // namespace
} // namespace gr::otfs_window::bindings
