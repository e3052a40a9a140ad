// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include <gnuradio/basic_block.h>

namespace gr::otfs_window::bindings
{
namespace
{

void bind_block_lifetime(py::module_& module, py::module_&)
{
    module.def(
        "_owner_count", [](const gr::basic_block_sptr& block) { return block.use_count(); },
        "Rises while a flowgraph holds the block.");
}

const Section block_lifetime_section(Stage::blocks, bind_block_lifetime);

} // namespace
} // namespace gr::otfs_window::bindings
