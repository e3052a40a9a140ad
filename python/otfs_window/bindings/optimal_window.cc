// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include <gnuradio/otfs_window/kernel/optimal_window.h>

namespace gr::otfs_window::bindings
{
namespace
{

auto vessel_levels(void (kernel::OptimalWindow::*fill)(Span<float>) const)
{
    return [fill](const kernel::OptimalWindow& self) {
        Array<float> levels({self.window().doppler_bins(), self.window().delay_bins()});
        (self.*fill)(writable(levels));
        return levels;
    };
}

void bind_optimal_window(py::module_&, py::module_& kernels)
{
    using kernel::OptimalWindow;
    py::class_<OptimalWindow>(kernels, "OptimalWindow",
                              "The mercury/water-filling TX window, for one frame after another.")
        .def(py::init<const FrameFormat&>(), "frame"_a)
        .def("design", &OptimalWindow::design, "channel"_a, py::return_value_policy::copy,
             py::call_guard<py::gil_scoped_release>())
        .def_property_readonly("water_level", &OptimalWindow::water_level)
        .def_property_readonly("inverse_gains", vessel_levels(&OptimalWindow::inverse_gains))
        .def_property_readonly("mercury_levels", vessel_levels(&OptimalWindow::mercury_levels));
}

const Section optimal_window_section(Stage::kernels, bind_optimal_window);

} // namespace
} // namespace gr::otfs_window::bindings
