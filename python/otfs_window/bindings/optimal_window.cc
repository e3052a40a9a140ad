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
    py::class_<OptimalWindow>(kernels, "OptimalWindow", R"(
The TX window that minimises the MMSE detector's error, by mercury/water filling.

With λ[n, m] as each TF cell's SNR, |U|² is the water level less the mercury and 1/λ, or 0 if
that is negative. It is the optimum with ideal pulses.
)")
        .def(py::init<const FrameFormat&>(), "frame"_a)
        .def("design", &OptimalWindow::design, "channel"_a, py::return_value_policy::copy,
             py::call_guard<py::gil_scoped_release>(),
             "Return the `Window` for this `ChannelState`. A channel of zeros gives the "
             "rectangular one.")
        .def_property_readonly("water_level", &OptimalWindow::water_level,
                               "The last design's water level 1/η, in units of the mean |U|².")
        .def_property_readonly(
            "inverse_gains", vessel_levels(&OptimalWindow::inverse_gains),
            "The last design's 1/λ, with shape (N, M). It is infinite where the channel is 0.")
        .def_property_readonly(
            "mercury_levels", vessel_levels(&OptimalWindow::mercury_levels),
            "The last design's depth of mercury in each cell, with shape (N, M).");
}

const Section optimal_window_section(Stage::kernels, bind_optimal_window);

} // namespace
} // namespace gr::otfs_window::bindings
