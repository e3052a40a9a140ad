// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/types.h>

/*! \file Between bytes and bits that are one to a byte, most significant first. */
namespace gr::otfs_window::kernel
{

void unpack_bits(Span<const uint8_t> bytes, Span<uint8_t> bits);
/*! Reads only the lowest bit of each input. */
void pack_bits(Span<const uint8_t> bits, Span<uint8_t> bytes);

} // namespace gr::otfs_window::kernel
