// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/logger.h>

#include <exception>
#include <optional>
#include <string>

/*!
 * \file
 * A block's error goes to its log, unless a command is watching. The command then stops the whole
 * flowgraph and reports the error itself, without having to list its blocks.
 */
namespace gr::otfs_window::error_watch
{

struct BlockError {
    std::string block_name;
    std::exception_ptr error;
};

/*! Watches nest, and cover the whole process. */
void begin();
void end();
/*! The first error since the outermost begin(). */
std::optional<BlockError> first();

/*! Call while handling `error`. */
void report(const std::string& block_name, gr::logger& log, const std::exception& error);

} // namespace gr::otfs_window::error_watch
