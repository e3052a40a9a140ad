// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "binding.h"

#include <gnuradio/otfs_window/mapping.h>

OTFS_ENUM_AS_STRING(gr::otfs_window::BitFormat);
