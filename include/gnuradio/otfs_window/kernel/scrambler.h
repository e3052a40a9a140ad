// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/types.h>

namespace gr::otfs_window::kernel
{

/*! The Gold sequence of 3GPP TS 38.211 §5.2.1, with `seed` as c_init. */
class Scrambler
{
public:
    static constexpr uint32_t default_seed = 0x4f544653;

    explicit Scrambler(std::size_t length, uint32_t seed = default_seed);

    Span<const uint8_t> sequence() const { return d_sequence; }
    /*! Each call starts at sequence()[offset]. */
    void scramble(Span<uint8_t> bits, std::size_t offset = 0) const;
    void descramble(Span<float> soft_bits, std::size_t offset = 0) const;

private:
    Buffer<uint8_t> d_sequence;
};

} // namespace gr::otfs_window::kernel
