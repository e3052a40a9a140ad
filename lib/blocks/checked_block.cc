// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/checked_block.h>

#include <utility>

namespace gr::otfs_window
{

void checked_block::check() const
{
    const std::lock_guard lock(d_error_mutex);
    if (!d_error)
        return;
    d_error_was_thrown = true;
    std::rethrow_exception(d_error);
}

bool checked_block::keep_error(const std::exception_ptr& error)
{
    const std::lock_guard lock(d_error_mutex);
    if (!d_error)
        d_error = error;
    return !d_failed.exchange(true);
}

// unlock() starts a block again too, which must not hide an error that nobody has seen.
void checked_block::begin_run()
{
    const std::lock_guard lock(d_error_mutex);
    if (std::exchange(d_error_was_thrown, false))
        d_error = nullptr;
    d_failed = false;
}

} // namespace gr::otfs_window
