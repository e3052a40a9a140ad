// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/error_watch.h"

#include <mutex>
#include <new>

namespace gr::otfs_window::error_watch
{
namespace
{

std::mutex watch_mutex;
int watch_count = 0;
std::optional<BlockError> first_error;

} // namespace

void begin()
{
    const std::lock_guard lock(watch_mutex);
    ++watch_count;
}

void end()
{
    const std::lock_guard lock(watch_mutex);
    if (--watch_count == 0)
        first_error.reset();
}

std::optional<BlockError> first()
{
    const std::lock_guard lock(watch_mutex);
    return first_error;
}

void report(const std::string& block_name, gr::logger& log, const std::exception& error)
{
    const std::lock_guard lock(watch_mutex);
    if (watch_count == 0)
        log.error("{}",
                  dynamic_cast<const std::bad_alloc*>(&error) ? "out of memory" : error.what());
    else if (!first_error)
        first_error = {block_name, std::current_exception()};
}

} // namespace gr::otfs_window::error_watch
