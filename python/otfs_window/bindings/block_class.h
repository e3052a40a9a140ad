// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "binding.h"

#include <gnuradio/block.h>

namespace gr::otfs_window::bindings
{

template <class Block, class... Bases>
using BlockClass = py::class_<Block, Bases..., gr::block, gr::basic_block, std::shared_ptr<Block>>;

/*! A setter waits for the work in progress, which must not stall Python's other threads. */
using WaitsForWork = py::call_guard<py::gil_scoped_release>;

} // namespace gr::otfs_window::bindings
