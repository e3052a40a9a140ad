// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <atomic>
#include <exception>
#include <mutex>

namespace gr::otfs_window
{

/*!
 * What every block of this module offers. GNU Radio has no way to fail a flowgraph, so an error in
 * a block is logged and ends that block's streams, and wait() then returns as usual. Call check()
 * to tell that from a normal end.
 */
class checked_block
{
public:
    virtual ~checked_block() = default;

    /*!
     * Throws the first error that ended this block, if one did. For any thread, at any time. Once
     * thrown here, the error is forgotten when the block next starts.
     */
    void check() const;

protected:
    /*! Whether an error has ended the present run. */
    bool has_failed() const { return d_failed; }
    /*! \return whether it is the first error of this run. */
    bool keep_error(const std::exception_ptr& error);
    void begin_run();

private:
    mutable std::mutex d_error_mutex;
    std::exception_ptr d_error;
    mutable bool d_error_was_thrown = false;
    std::atomic<bool> d_failed = false;
};

} // namespace gr::otfs_window
