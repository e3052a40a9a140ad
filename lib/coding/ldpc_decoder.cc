// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/ldpc_decoder.h>

#include <gnuradio/otfs_window/kernel/crc.h>

#include "coding/layered_decoder.h"
#include "coding/soft_bits.h"
#include "support/require.h"

#include <optional>

namespace gr::otfs_window::kernel
{
namespace
{

constexpr int most_iterations = 1000;
/*! Below this lifting size, wrong decisions can satisfy the core rows by chance. */
constexpr int small_lifting_size = 32;

/*! Beliefs keep growing in a block that is converging, however slowly; in a stuck one they stop. */
class ProgressWatch
{
public:
    /*! Short blocks wander more, and cost less, so they get more patience. */
    explicit ProgressWatch(int lifting_size)
        : d_nearly_done(nearly_done_share * ldpc::core_rows * lifting_size),
          d_patience(least_patience + patience_times_lifting_size / lifting_size)
    {
    }

    bool is_stuck(const ldpc::LayeredDecoder& layers, int failing_core_checks)
    {
        if (failing_core_checks < d_nearly_done)
            return false;
        const int confidence = layers.confidence();
        if (confidence > d_best + d_best / least_growth_divisor) {
            d_best = confidence;
            d_idle = 0;
        } else {
            ++d_idle;
        }
        return d_idle >= d_patience;
    }

private:
    // Round figures, not derived. Random bits fail half the checks, so a block that fails under 15%
    // is never given up. Any other is, once its beliefs have grown by less than 1% for 3 iterations
    // at the largest lifting size (384), or for 14 at a lifting size of 32.
    static constexpr float nearly_done_share = 0.15F;
    static constexpr int least_patience = 2, patience_times_lifting_size = 400;
    static constexpr int least_growth_divisor = 100;

    int d_nearly_done, d_patience;
    int d_best = 0, d_idle = 0;
};

/*! The rows of the base graph up to the last whose parity a block's soft buffer has heard. */
int rows_heard(const LdpcCode& code, Span<const float> buffer)
{
    int end = buffer.size();
    while (end > 0 && buffer[end - 1] == 0)
        --end;
    return (end + code.lifting_size() - 1) / code.lifting_size() -
           ldpc::message_columns(code.base_graph());
}

static_assert(LdpcDecoder::largest_soft_bit == ldpc::channel_limit / ldpc::steps_per_nat);

} // namespace

class LdpcDecoder::Workspace
{
public:
    LdpcResult decode_block(const LdpcCode& code, int block, int max_iterations,
                            Span<const float> soft_bits, Span<uint8_t> message,
                            Span<float> posterior, Span<const float> soft_buffer)
    {
        const ldpc::RateMatching matching(code, block);
        const std::size_t kept = soft_buffer.size() / code.block_count();
        const Span<const float> earlier = soft_buffer.subspan(block * kept, kept);
        const int rows = std::max(matching.rows(), rows_heard(code, earlier));
        const int columns = ldpc::message_columns(code.base_graph()) + rows;
        d_gatherer.gather(matching, soft_bits.data(), earlier,
                          {d_layers.values(), std::size_t(columns * code.lifting_size())});
        d_layers.start(code.base_graph(), code.lifting_size(), rows, code.block_bits());

        const LdpcResult result = converge(code, rows, max_iterations);
        const int first = code.message_offset(block);
        std::copy_n(d_bits.begin(), code.message_offset(block + 1) - first, &message[first]);
        d_last = {matching, columns, code.coded_bits()};
        if (!posterior.empty())
            read_posterior(posterior);
        return result;
    }

    void read_posterior(Span<float> posterior)
    {
        if (!d_last)
            throw std::logic_error("no block has been decoded yet");
        require_size("posterior", posterior.size(), d_last->coded_bits);
        d_layers.read_beliefs(d_last->columns);
        ldpc::scatter_soft_bits(d_last->matching, d_layers.values(), posterior.data());
    }

private:
    LdpcResult converge(const LdpcCode& code, int rows, int max_iterations)
    {
        ProgressWatch watch(code.lifting_size());
        bool core_held = false;
        int iteration = 0;
        while (iteration < max_iterations) {
            d_layers.iterate();
            ++iteration;
            const int failing = d_layers.failing_checks(0, ldpc::core_rows);
            // The other rows may fail for good, over a parity bit that nothing else depends on.
            const bool settled =
                failing == 0 && (core_held || code.lifting_size() >= small_lifting_size ||
                                 d_layers.failing_checks(ldpc::core_rows, rows) == 0);
            if (settled && decide(code))
                return {0, iteration};
            if (watch.is_stuck(d_layers, failing))
                break;
            core_held = failing == 0;
        }
        decide(code);
        return {1, iteration};
    }

    /*! \return whether the block's CRC holds, if it has one. */
    bool decide(const LdpcCode& code)
    {
        const int len = code.block_bits();
        d_layers.read_beliefs(ldpc::message_columns(code.base_graph()));
        vectorized([len, beliefs = d_layers.values(), bits = d_bits.data()] {
#pragma omp simd
            for (int i = 0; i < len; ++i)
                bits[i] = beliefs[i] < 0;
        });
        return code.block_crc_bits() == 0 ||
               crc_of_bits(Crc::crc24b, {d_bits.data(), std::size_t(len)}) == 0;
    }

    struct Decoded {
        ldpc::RateMatching matching;
        int columns, coded_bits;
    };
    std::optional<Decoded> d_last;
    ldpc::SoftBitGatherer d_gatherer;
    ldpc::LayeredDecoder d_layers;
    std::array<uint8_t, ldpc::message_columns(1) * ldpc::max_lifting_size> d_bits{};
};

LdpcDecoder::LdpcDecoder(int max_iterations) : d_workspace(std::make_unique<Workspace>())
{
    set_max_iterations(max_iterations);
}
LdpcDecoder::LdpcDecoder(LdpcDecoder&&) noexcept = default;
LdpcDecoder& LdpcDecoder::operator=(LdpcDecoder&&) noexcept = default;
LdpcDecoder::~LdpcDecoder() = default;

void LdpcDecoder::set_max_iterations(int max_iterations)
{
    require_range("max_iterations", max_iterations, 1, most_iterations);
    d_max_iterations = max_iterations;
}

LdpcResult LdpcDecoder::decode(const LdpcCode& code, Span<const float> soft_bits,
                               Span<uint8_t> message, Span<float> posterior,
                               Span<const float> soft_buffer)
{
    LdpcResult total;
    for (int block = 0; block < code.block_count(); ++block) {
        const LdpcResult result =
            decode_block(code, block, soft_bits, message, posterior, soft_buffer);
        total.failed_blocks += result.failed_blocks;
        total.iterations += result.iterations;
    }
    return total;
}

LdpcResult LdpcDecoder::decode_block(const LdpcCode& code, int block, Span<const float> soft_bits,
                                     Span<uint8_t> message, Span<float> posterior,
                                     Span<const float> soft_buffer)
{
    require_range("block", block, 0, code.block_count() - 1);
    require_size("soft_bits", soft_bits.size(), code.coded_bits());
    require_size("message", message.size(), code.message_bits());
    if (!posterior.empty())
        require_size("posterior", posterior.size(), code.coded_bits());
    if (!soft_buffer.empty())
        require_size("soft_buffer", soft_buffer.size(), code.soft_buffer_len());
    return d_workspace->decode_block(code, block, d_max_iterations, soft_bits, message, posterior,
                                     soft_buffer);
}

void LdpcDecoder::read_posterior(Span<float> posterior) { d_workspace->read_posterior(posterior); }

void combine_soft_bits(const LdpcCode& code, Span<const float> soft_bits, Span<float> soft_buffer)
{
    require_size("soft_bits", soft_bits.size(), code.coded_bits());
    require_size("soft_buffer", soft_buffer.size(), code.soft_buffer_len());
    const std::size_t kept = soft_buffer.size() / code.block_count();
    for (int block = 0; block < code.block_count(); ++block)
        ldpc::add_soft_bits({code, block}, soft_bits.data(), &soft_buffer[block * kept]);
}

} // namespace gr::otfs_window::kernel
