// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/ldpc_code.h>

#include <memory>

namespace gr::otfs_window::kernel
{

/*! Encodes with any LdpcCode, without allocating. Use one for each thread. */
class LdpcEncoder
{
public:
    LdpcEncoder();
    LdpcEncoder(LdpcEncoder&&) noexcept;
    LdpcEncoder& operator=(LdpcEncoder&&) noexcept;
    ~LdpcEncoder();

    /*! Bits are one to a byte, and only the lowest is read. `coded` is ready for map_bits(). */
    void encode(const LdpcCode& code, Span<const uint8_t> message, Span<uint8_t> coded);
    /*! The same for one block. The spans are still those of the whole code. */
    void encode_block(const LdpcCode& code, int block, Span<const uint8_t> message,
                      Span<uint8_t> coded);

private:
    class Workspace;
    std::unique_ptr<Workspace> d_workspace;
};

} // namespace gr::otfs_window::kernel
