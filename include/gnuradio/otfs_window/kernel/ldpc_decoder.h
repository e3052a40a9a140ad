// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/ldpc_code.h>

#include <memory>

namespace gr::otfs_window::kernel
{

struct LdpcResult {
    /*! Blocks that did not reach a codeword, or whose own CRC failed. */
    int failed_blocks = 0;
    /*! Summed over the blocks. */
    int iterations = 0;

    /*! A short code can reach the wrong codeword, so check the message's own CRC as well. */
    bool ok() const { return failed_blocks == 0; }
};

/*!
 * Decodes any LdpcCode, without allocating (it holds about 320 kB). Use one for each thread.
 *
 * Layered belief propagation on 8-bit values. A block ends as soon as its checks hold, or when it
 * has stopped making progress. Every SIMD level gives the same result.
 */
class LdpcDecoder
{
public:
    static constexpr int default_max_iterations = 25;
    /*! Inputs count as no surer than this, so the code adds `posterior` less the clipped input. */
    static constexpr float largest_soft_bit = 6;

    explicit LdpcDecoder(int max_iterations = default_max_iterations);
    LdpcDecoder(LdpcDecoder&&) noexcept;
    LdpcDecoder& operator=(LdpcDecoder&&) noexcept;
    ~LdpcDecoder();

    int max_iterations() const { return d_max_iterations; }
    void set_max_iterations(int max_iterations);

    /*!
     * \param soft_bits ln(P(1) / P(0)) of each coded bit, at its true scale. Any value is safe:
     *        magnitudes are clipped to 6, and NaN counts as 0.
     * \param message gets the best guess, one bit to a byte, even if decoding fails.
     * \param posterior if not empty, gets each coded bit's soft value after decoding, in the order
     *        of `soft_bits`, which it may overwrite. Magnitudes are limited to about 16.
     * \param soft_buffer if not empty, what earlier transmissions of this message told: see
     *        combine_soft_bits().
     */
    LdpcResult decode(const LdpcCode& code, Span<const float> soft_bits, Span<uint8_t> message,
                      Span<float> posterior = {}, Span<const float> soft_buffer = {});

    /*!
     * The same for one block, so that a caller can retry only those that failed, or stop at the
     * first. The spans are still those of the whole code; only the block's part is touched.
     */
    LdpcResult decode_block(const LdpcCode& code, int block, Span<const float> soft_bits,
                            Span<uint8_t> message, Span<float> posterior = {},
                            Span<const float> soft_buffer = {});
    /*! The `posterior` of the block that was decoded last, for a caller that needs it only if that
     * failed. */
    void read_posterior(Span<float> posterior);

private:
    class Workspace;
    std::unique_ptr<Workspace> d_workspace;
    int d_max_iterations = default_max_iterations;
};

/*!
 * Adds one transmission to the caller's soft buffer, for incremental redundancy. The buffer has
 * code.soft_buffer_len() values, and starts as zeros. Transmissions may differ in redundancy
 * version, size and modulation as long as the message and the base graph stay the same.
 */
void combine_soft_bits(const LdpcCode& code, Span<const float> soft_bits, Span<float> soft_buffer);

} // namespace gr::otfs_window::kernel
