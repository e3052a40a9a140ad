// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/ldpc_decoder.h>

#include "coding/message_plan.h"

namespace gr::otfs_window::kernel
{

/*! Soft values of the bits as they were sent. Either may be empty. */
struct BitBeliefs {
    Span<const float> posterior;
    Span<const float> extrinsic; //!< what the code adds to the detector's soft bits
};

/*! Undoes encode_message() over several attempts. A code block that has passed is kept. */
class MessageDecoder
{
public:
    LdpcDecoder& ldpc() { return d_decoder; }

    /*! \param soft_buffer the caller's, from earlier transmissions: see combine_soft_bits(). */
    void begin(const MessagePlan& plan, Span<const float> soft_buffer = {});
    /*! What the cells must carry; nothing is sure if earlier transmissions help. */
    float needed_bits_per_cell() const
    {
        return d_soft_buffer.empty() ? d_plan.bits_per_cell() : 0;
    }

    /*!
     * Descrambles `soft_bits` in place. A message with no CRC is always decoded to its end.
     * \param for_feedback go on after a block has failed, and fill beliefs()
     * \return whether every check that the message has holds
     */
    bool decode(Span<float> soft_bits, bool for_feedback);
    /*! After a failure. */
    BitBeliefs beliefs() const { return {d_posterior, d_extrinsic}; }
    /*! The best guess, one bit to a byte. */
    Span<const uint8_t> message() const { return d_message; }

private:
    enum class Block : uint8_t { open, passed, fed_back };

    void descramble(Span<float> soft_bits, int first, int count) const;
    bool decode_blocks(Span<float> soft_bits, bool for_feedback);
    void feed_back_blocks(Span<const float> soft_bits);
    void feed_back_uncoded(Span<const float> soft_bits);
    void scramble_beliefs(int first, int count);

    LdpcDecoder d_decoder;
    LdpcEncoder d_encoder;
    MessagePlan d_plan;
    Span<const float> d_soft_buffer;
    Buffer<float> d_posterior, d_extrinsic;
    Buffer<uint8_t> d_message, d_coded;
    std::vector<Block> d_blocks;
};

} // namespace gr::otfs_window::kernel
