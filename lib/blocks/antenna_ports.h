// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/io_signature.h>

#include "support/require.h"
#include "sync/antenna_mixer.h"

namespace gr::otfs_window
{

/*! `each` complex ports for each antenna. */
inline gr::io_signature::sptr antenna_ports(int antennas, int each = 1)
{
    require_range("antennas", antennas, 1, kernel::AntennaMixer::most_antennas);
    return gr::io_signature::make(antennas * each, antennas * each, sizeof(gr_complex));
}

} // namespace gr::otfs_window
