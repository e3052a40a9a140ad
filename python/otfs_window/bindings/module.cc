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
    auto kernel = module.def_submodule(
        "kernel", "The signal processing behind the blocks, on NumPy arrays. Calls release the "
                  "GIL; give each thread its own kernel objects.");
    for (const auto& [stage, bind] : gr::otfs_window::bindings::sections())
        bind(module, kernel);
}
