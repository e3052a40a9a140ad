// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include "format/lattice/burst_sizer.h"

namespace gr::otfs_window::bindings
{
namespace
{

const Section burst_sizer_section(Stage::blocks, [](py::module_&, py::module_& kernel) {
    using kernel::BurstSizer;
    py::class_<BurstSizer>(kernel, "_BurstSizer", "The sizes of a link's bursts, in its mode.")
        .def(py::init<const LinkConfig&>(), "link"_a)
        .def("capacity_bytes", [](const BurstSizer& self) { return self.capacity_bytes(); })
        .def("header_for", &BurstSizer::header_for, "message_bytes"_a)
        .def("burst_len", &BurstSizer::burst_len, "symbols"_a);
    kernel.def(
        "_burst_code",
        [](const FrameFormat& frame, const BurstHeader& header) {
            const kernel::BurstLayout layout(frame, header);
            return std::pair(layout.cell_count, layout.code ? layout.code->base_graph() : 0);
        },
        "frame"_a, "header"_a, "A burst's cells, and its code's base graph.");
});

} // namespace
} // namespace gr::otfs_window::bindings
