// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include <gnuradio/basic_block.h>
#include <gnuradio/otfs_window/checked_block.h>

#include "blocks/error_watch.h"

namespace gr::otfs_window::bindings
{
namespace
{

void check_block(const gr::basic_block& block)
{
    const auto* checked = dynamic_cast<const checked_block*>(&block);
    if (!checked)
        throw std::logic_error(block.name() + " must derive from guarded_block");
    checked->check();
}

void add_check_to_every_block(py::module_& module)
{
    const py::handle block_type = py::type::of<gr::basic_block>();
    for (const auto& [name, member] : py::dict(module.attr("__dict__"))) {
        if (PyType_Check(member.ptr()) && PyObject_IsSubclass(member.ptr(), block_type.ptr()) == 1)
            member.attr("check") =
                py::cpp_function(&check_block, py::name("check"), py::is_method(member),
                                 R"(
Raise the error that ended this block, if one did.

GNU Radio cannot fail a flowgraph, so `wait()` returns as usual after an error. Call this to
tell that from a normal end.
)");
    }
}

void bind_block_errors(py::module_& module, py::module_&)
{
    add_check_to_every_block(module);
    module.def("_begin_error_watch", &error_watch::begin);
    module.def("_end_error_watch", &error_watch::end);
    module.def(
        "_failed_block_name",
        []() -> std::optional<std::string> {
            const auto failure = error_watch::first();
            return failure ? std::optional(failure->block_name) : std::nullopt;
        },
        "The first block to fail during the watch.");
    module.def(
        "_raise_watched_error",
        [] {
            if (const auto failure = error_watch::first())
                std::rethrow_exception(failure->error);
        },
        "That block's error.");
}

const Section block_errors_section(Stage::after_blocks, bind_block_errors);

} // namespace
} // namespace gr::otfs_window::bindings
