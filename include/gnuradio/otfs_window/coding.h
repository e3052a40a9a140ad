// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/otfs_window/checked_block.h>
#include <gnuradio/otfs_window/kernel/ldpc_decoder.h>

namespace gr::otfs_window
{

/*!
 * 5G NR LDPC encoder.
 *
 * Input: code.message_bits() bytes a message, of which the lowest bit is read.
 * Output: code.coded_bits() bytes of 0 or 1.
 */
class ldpc_encoder : virtual public gr::block, virtual public checked_block
{
public:
    using sptr = std::shared_ptr<ldpc_encoder>;
    static sptr make(const LdpcCode& code);
};

/*!
 * 5G NR LDPC decoder. A message that fails still comes out, as the best guess, so that the stream
 * keeps its alignment.
 *
 * Input: code.coded_bits() floats a message, ln(P(1) / P(0)) at their true scale.
 * Output 0: code.message_bits() bytes of 0 or 1.
 * Output 1, optional: one byte a message, 1 if every code block was decoded.
 * Output 2, optional: the soft value of each coded bit after decoding.
 */
class ldpc_decoder : virtual public gr::block, virtual public checked_block
{
public:
    using sptr = std::shared_ptr<ldpc_decoder>;
    static sptr make(const LdpcCode& code,
                     int max_iterations = kernel::LdpcDecoder::default_max_iterations);

    virtual void set_max_iterations(int max_iterations) = 0;
    /*! Counted from the start of the run. */
    virtual uint64_t message_count() const = 0;
    virtual uint64_t failure_count() const = 0;
};

} // namespace gr::otfs_window
