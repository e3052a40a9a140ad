// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include <map>

namespace gr::otfs_window::bindings
{
namespace
{

std::multimap<Stage, Section::Bind>& sections()
{
    static std::multimap<Stage, Section::Bind> all;
    return all;
}

} // namespace

Section::Section(Stage stage, Bind bind) { sections().emplace(stage, bind); }

} // namespace gr::otfs_window::bindings

PYBIND11_MODULE(_native, module)
{
    // The blocks' base classes are bound there.
    py::module_::import("gnuradio.gr");
    auto kernel = module.def_submodule("kernel", R"(
The signal processing behind the blocks, on NumPy arrays and with no flowgraph.

Grids have shape (N, M), where N is the frame's `doppler_bins` and M its `delay_bins`, and may
also be given flat. Results are in single precision. Bits are one to a byte, and a soft bit is
ln(P(1) / P(0)). Calls release the GIL, and each object holds its own buffers, so give each
thread its own.
)");
    for (const auto& [stage, bind] : gr::otfs_window::bindings::sections())
        bind(module, kernel);
}
