// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string>

/*!
 * \file
 * Lets a command learn why a radio's block failed. Those blocks are not ours, so they have no
 * check(): the scheduler logs what they throw, and leaves the other threads waiting for ever.
 *
 * It covers the whole process. Call begin() and end() from one thread, while no flowgraph runs.
 */
namespace gr::otfs_window::driver_watch
{

/*!
 * Until end(), those messages are kept and not logged. An exception that would abort the process
 * from another thread, as one from a block's stop() does, is kept too, and its thread never
 * returns.
 */
void begin();
void end();

/*! Each is empty if there has been none since begin(). */
std::string first_exception();
/*! What gr-uhd or gr-soapy last said of a transfer that failed. They say it again and again. */
std::string last_complaint();

} // namespace gr::otfs_window::driver_watch
