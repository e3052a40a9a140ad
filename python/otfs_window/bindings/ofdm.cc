// SPDX-License-Identifier: GPL-3.0-or-later
#include "bit_format.h"

#include <gnuradio/otfs_window/ofdm.h>

namespace gr::otfs_window::bindings
{
namespace
{

OfdmFormat make_ofdm_format(const FrameFormat& frame, std::optional<int> symbol_spacing,
                            std::optional<int> subcarrier_spacing, std::optional<double> boost_db)
{
    return OfdmFormat(frame, {symbol_spacing, subcarrier_spacing, boost_db});
}

void bind_ofdm(py::module_& module, py::module_&)
{
    py::class_<OfdmFormat>(
        module, "OfdmFormat",
        "The OFDM baseline for a FrameFormat: its TF grid, prefix and energy per bit, with\n"
        "scattered pilots. An argument left as None is chosen from k_max and l_max.")
        .def(py::init(&make_ofdm_format), "frame"_a, "symbol_spacing"_a = py::none(),
             "subcarrier_spacing"_a = py::none(), "boost_db"_a = py::none())
        .def_property_readonly("frame", &OfdmFormat::frame)
        .def_property_readonly("data_cell_count", &OfdmFormat::data_cell_count)
        .def_property_readonly("data_amplitude", &OfdmFormat::data_amplitude)
        .def_property_readonly(
            "data_cells", [](const OfdmFormat& self) { return copy_of(self.data_cells()); },
            "The cell, n·M + m, of each data symbol.")
        .def_property_readonly(
            "pilot_grid",
            [](const OfdmFormat& self) { return copy_of_grid(self.frame(), self.pilot_grid()); },
            "The N × M TF grid of the pilots alone.")
        .def("__reduce__", [](const OfdmFormat& self) {
            const OfdmPilots& pilots = self.pilots();
            return py::make_tuple(py::type::of<OfdmFormat>(),
                                  py::make_tuple(self.frame(), pilots.symbol_spacing,
                                                 pilots.subcarrier_spacing, pilots.boost_db));
        });

    py::class_<ofdm_mapper, gr::block, gr::basic_block, ofdm_mapper::sptr>(
        module, "ofdm_mapper", "Bits, one to a byte, in; TF grids with scattered pilots out.")
        .def(py::init(&ofdm_mapper::make), "ofdm"_a, "modulation"_a = "qpsk", "scramble"_a = true);
    py::class_<ofdm_detector, gr::block, gr::basic_block, ofdm_detector::sptr>(
        module, "ofdm_detector",
        "TF grids [and channels] in; bits [and channels] out. One iteration is the one-tap\n"
        "equaliser; more cancel the interference between carriers.")
        .def(py::init(&ofdm_detector::make), "ofdm"_a, "modulation"_a = "qpsk", "scramble"_a = true,
             "bit_format"_a = "hard", "iterations"_a = 4, "noise_variance"_a = py::none())
        .def("set_noise_variance", &ofdm_detector::set_noise_variance, "noise_variance"_a,
             py::call_guard<py::gil_scoped_release>());
}

const Section ofdm_section(Stage::blocks, bind_ofdm);

} // namespace
} // namespace gr::otfs_window::bindings
