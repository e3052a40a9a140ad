// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include "channel/frame_range.h"

namespace gr::otfs_window::bindings
{
namespace
{

void bind_frame_range(py::module_& module, py::module_&)
{
    module.def("_doppler_excess", &kernel::doppler_excess, "frame"_a, "model"_a, "synchronized"_a);
    module.def("_delay_excess", &kernel::delay_excess, "frame"_a, "model"_a, "synchronized"_a,
               "sample_rate_hz"_a);
}

const Section frame_range_section(Stage::composite_kernels, bind_frame_range);

} // namespace
} // namespace gr::otfs_window::bindings
