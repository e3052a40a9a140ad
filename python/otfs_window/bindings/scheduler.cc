// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include "blocks/scheduler.h"

namespace gr::otfs_window::bindings
{
namespace
{

// What blocks written in Python need of the scheduler's internals.
void bind_scheduler(py::module_& module, py::module_&)
{
    module.def(
        "_owner_count", [](const gr::basic_block_sptr& block) { return block.use_count(); },
        "block"_a, "Rises while a flowgraph holds the block.");
    module.def("_end_after_error", &scheduler::end_after_error, "block"_a,
               py::call_guard<py::gil_scoped_release>());
}

const Section scheduler_section(Stage::blocks, bind_scheduler);

} // namespace
} // namespace gr::otfs_window::bindings
