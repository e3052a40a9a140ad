// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/message_decoder.h"

#include <gnuradio/otfs_window/kernel/crc.h>

#include "support/fast_math.h"
#include "support/simd.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{
namespace
{

/*! Outweighs any detector's soft bit that matters, and keeps exponentials in range. */
constexpr float known_soft_bit = 40;

inline float as_decoder_input(float soft_bit)
{
    return smaller(larger(soft_bit, -LdpcDecoder::largest_soft_bit), LdpcDecoder::largest_soft_bit);
}

} // namespace

void MessageDecoder::begin(const MessagePlan& plan, Span<const float> soft_buffer)
{
    d_plan = plan;
    d_soft_buffer = soft_buffer;
    d_message.resize(plan.message_bits);
    d_blocks.assign(plan.code ? plan.code->block_count() : 0, Block::open);
}

void MessageDecoder::descramble(Span<float> soft_bits, int first, int count) const
{
    if (d_plan.scrambler)
        d_plan.scrambler->descramble(soft_bits.subspan(first, count),
                                     d_plan.scrambler_offset + first);
}

bool MessageDecoder::decode_blocks(Span<float> soft_bits, bool for_feedback)
{
    bool all_passed = true, given_up = false;
    for (std::size_t block = 0; block < d_blocks.size(); ++block) {
        // A block at a time, so that the decoder finds it in the cache.
        const int first = d_plan.code->coded_offset(block);
        descramble(soft_bits, first, d_plan.code->coded_offset(block + 1) - first);
        if (d_blocks[block] != Block::open || given_up)
            continue;
        if (d_decoder.decode_block(*d_plan.code, block, soft_bits, d_message, {}, d_soft_buffer)
                .ok()) {
            d_blocks[block] = Block::passed;
            continue;
        }
        all_passed = false;
        if (for_feedback)
            d_decoder.read_posterior(d_posterior);
        given_up = !for_feedback && d_plan.has_crc && !d_plan.has_parts;
    }
    return all_passed;
}

void MessageDecoder::scramble_beliefs(int first, int count)
{
    for (Buffer<float>* beliefs : {&d_posterior, &d_extrinsic})
        descramble(*beliefs, first, count);
}

void MessageDecoder::feed_back_blocks(Span<const float> soft_bits)
{
    const LdpcCode& code = *d_plan.code;
    d_coded.resize(code.coded_bits());
    for (std::size_t block = 0; block < d_blocks.size(); ++block) {
        if (d_blocks[block] == Block::fed_back)
            continue;
        const int first = code.coded_offset(block), count = code.coded_offset(block + 1) - first;
        float *posterior = &d_posterior[first], *extrinsic = &d_extrinsic[first];
        if (d_blocks[block] == Block::passed) {
            d_encoder.encode_block(code, block, d_message, d_coded);
            vectorized([=, bits = &d_coded[first]] {
#pragma omp simd
                for (int i = 0; i < count; ++i)
                    posterior[i] = extrinsic[i] = known_soft_bit * float(2 * bits[i] - 1);
            });
            d_blocks[block] = Block::fed_back;
        } else {
            vectorized([=, inputs = &soft_bits[first]] {
#pragma omp simd
                for (int i = 0; i < count; ++i)
                    extrinsic[i] = posterior[i] - as_decoder_input(inputs[i]);
            });
        }
        scramble_beliefs(first, count);
    }
}

void MessageDecoder::feed_back_uncoded(Span<const float> soft_bits)
{
    for (std::size_t i = 0; i < soft_bits.size(); ++i) {
        const bool padding = i >= d_message.size();
        d_posterior[i] = padding ? -known_soft_bit : soft_bits[i];
        d_extrinsic[i] = padding ? -known_soft_bit : 0;
    }
    scramble_beliefs(0, soft_bits.size());
}

bool MessageDecoder::decode(Span<float> soft_bits, bool for_feedback)
{
    if (for_feedback) {
        d_posterior.resize(soft_bits.size());
        d_extrinsic.resize(soft_bits.size());
    }
    bool passed = d_plan.code && decode_blocks(soft_bits, for_feedback);
    if (!d_plan.code) {
        descramble(soft_bits, 0, soft_bits.size());
        for (std::size_t i = 0; i < d_message.size(); ++i)
            d_message[i] = soft_bits[i] > 0;
    }
    // A lone block has no CRC of its own, and its message may be right before all its parity is.
    if (d_plan.has_crc && (passed || d_blocks.size() <= 1)) {
        passed = crc_of_bits(Crc::crc24a, d_message) == 0;
        // After a wrong codeword, no block is above suspicion, and none has beliefs worth having.
        if (!passed && std::count(d_blocks.begin(), d_blocks.end(), Block::open) == 0) {
            std::fill(d_blocks.begin(), d_blocks.end(), Block::open);
            if (for_feedback)
                std::transform(soft_bits.begin(), soft_bits.end(), d_posterior.begin(),
                               as_decoder_input);
        }
    }
    if (!passed && for_feedback)
        d_plan.code ? feed_back_blocks(soft_bits) : feed_back_uncoded(soft_bits);
    return passed;
}

} // namespace gr::otfs_window::kernel
