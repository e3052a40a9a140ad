// SPDX-License-Identifier: GPL-3.0-or-later
#include "bit_format.h"
#include "block_class.h"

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
    py::class_<OfdmFormat>(module, "OfdmFormat", R"(
The OFDM baseline for a `FrameFormat`: the same TF grid, prefix and Eb/N0, with scattered
pilots.

An argument left as None is chosen from k_max and l_max. A frame with no pilot has none here
either, and one with a lattice keeps it unless an argument is given.

- `symbol_spacing`, `subcarrier_spacing`: The largest distance between pilots along each axis.
- `boost_db`: A pilot's energy over a data cell's, in dB.
)")
        .def(py::init(&make_ofdm_format), "frame"_a, "symbol_spacing"_a = py::none(),
             "subcarrier_spacing"_a = py::none(), "boost_db"_a = py::none())
        .def_property_readonly("frame", &OfdmFormat::frame, "The `FrameFormat`.")
        .def_property_readonly("data_cell_count", &OfdmFormat::data_cell_count,
                               "The number of TF cells that hold data.")
        .def_property_readonly(
            "data_amplitude", &OfdmFormat::data_amplitude,
            "The factor that scales unit-energy data symbols, to give the Eb/N0 of the OTFS frame.")
        .def_property_readonly(
            "data_cells", [](const OfdmFormat& self) { return copy_of(self.data_cells()); },
            "The TF cell n·M + m of each data symbol, with shape (data_cell_count,).")
        .def_property_readonly(
            "pilot_grid",
            [](const OfdmFormat& self) { return copy_of_grid(self.frame(), self.pilot_grid()); },
            "The complex TF grid of the pilots alone, with shape (N, M).")
        .def("__reduce__", [](const OfdmFormat& self) {
            const OfdmPilots& pilots = self.pilots();
            return py::make_tuple(py::type::of<OfdmFormat>(),
                                  py::make_tuple(self.frame(), pilots.symbol_spacing,
                                                 pilots.subcarrier_spacing, pilots.boost_db));
        });

    BlockClass<ofdm_mapper>(module, "ofdm_mapper", R"(
A block that places bits and the scattered pilots of an `OfdmFormat` on the TF grid.

For each frame it takes `data_cell_count` times `bits_per_symbol` bits, one to a byte, and gives
N·M complex cells for `multicarrier_modulator`.
)")
        .def(py::init(&ofdm_mapper::make), "ofdm"_a, "modulation"_a = "qpsk", "scramble"_a = true);
    BlockClass<ofdm_detector>(module, "ofdm_detector", R"(
A block that estimates the channel by Wiener interpolation and detects OFDM's bits.

Input 0 takes received TF grids of N·M complex cells, and the optional input 1 a channel to use
in place of the estimate. Output 0 gives the bits, as from `frame_demapper`, and the optional
output 1 the channel that was used.

- `iterations`: One is the one-tap equaliser. More cancel the inter-carrier interference.
- `noise_variance`: N0, or None to estimate it in each frame.
)")
        .def(py::init(&ofdm_detector::make), "ofdm"_a, "modulation"_a = "qpsk", "scramble"_a = true,
             "bit_format"_a = "hard", "iterations"_a = 4, "noise_variance"_a = py::none())
        .def("set_noise_variance", &ofdm_detector::set_noise_variance, "noise_variance"_a,
             WaitsForWork(), "Set N0 from the next frame, or give None to estimate it in each.");
}

const Section ofdm_section(Stage::blocks, bind_ofdm);

} // namespace
} // namespace gr::otfs_window::bindings
