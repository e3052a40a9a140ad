// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/ldpc_decoder.h>

#include <gnuradio/otfs_window/kernel/crc.h>

#include "layered_decoder.h"
#include "rate_matching.h"
#include "support/require.h"

#include <cmath>

namespace gr::otfs_window::kernel
{
namespace
{

constexpr int most_iterations = 1000;
TUNE int patience = 4;
TUNE int long_code = 64;
TUNE float hopeless_share = 0.25;

/*! Tells a block that is stuck far from any codeword from one that is converging slowly. */
class ProgressWatch
{
public:
    explicit ProgressWatch(int checks) : d_checks(checks) {}

    bool is_hopeless(int failing)
    {
        d_idle = failing < d_fewest ? 0 : d_idle + 1;
        d_fewest = std::min(d_fewest, failing);
        return d_idle >= patience && d_fewest > hopeless_share * d_checks;
    }

private:
    int d_checks;
    int d_fewest = std::numeric_limits<int>::max();
    int d_idle = 0;
};

} // namespace

class LdpcDecoder::Workspace
{
public:
    LdpcResult decode_block(const LdpcCode& code, int block, int max_iterations,
                            Span<const float> soft_bits, Span<uint8_t> message,
                            Span<float> posterior)
    {
        const ldpc::RateMatching matching(code, block);
        const int columns = ldpc::message_columns(code.base_graph()) + matching.rows();
        quantise(matching, soft_bits.data(), columns * code.lifting_size());
        d_layers.start(code.base_graph(), code.lifting_size(), matching.rows(), code.block_bits());

        const LdpcResult result = converge(code, matching.rows(), max_iterations);
        const int first = code.message_offset(block);
        std::copy_n(d_bits.begin(), code.message_offset(block + 1) - first, &message[first]);
        if (!posterior.empty()) {
            d_layers.read_beliefs(columns);
            write_posterior(matching, posterior.data());
        }
        return result;
    }

private:
    /*! Repeats of a bit are added before rounding, which would lose many weak ones. */
    void quantise(const ldpc::RateMatching& matching, const float* soft_bits, int len)
    {
        vectorized([&matching, soft_bits, len, sums = d_sums.data(), steps = d_layers.values()] {
            const float limit = ldpc::channel_limit / ldpc::steps_per_nat;
            const auto clipped = [=](float value) {
                const float capped = value < limit ? value : limit;
                return capped > -limit ? capped : -limit;
            };
            std::fill_n(sums, len, 0.0F);
            matching.for_each_run([=](int position, int first, int count, auto stride) {
                const float* from = soft_bits + first;
                float* to = sums + position;
#pragma omp simd
                for (int i = 0; i < count; ++i) {
                    const float value = from[i * stride];
                    to[i] += clipped(std::isnan(value) ? 0.0F : value);
                }
            });
            // The bias makes truncation round to nearest.
#pragma omp simd
            for (int i = 0; i < len; ++i)
                steps[i] = int8_t(int(128.5F - ldpc::steps_per_nat * clipped(sums[i])) - 128);
        });
    }

    LdpcResult converge(const LdpcCode& code, int rows, int max_iterations)
    {
        ProgressWatch watch(ldpc::core_rows * code.lifting_size());
        bool core_held = false;
        int iteration = 0;
        while (iteration < max_iterations) {
            d_layers.iterate();
            ++iteration;
            const int failing = d_layers.failing_checks(0, ldpc::core_rows);
            const bool settled =
                failing == 0 && (core_held || code.lifting_size() >= long_code ||
                                 d_layers.failing_checks(ldpc::core_rows, rows) == 0);
            if (settled && decide(code))
                return {0, iteration};
            if (watch.is_hopeless(failing))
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

    void write_posterior(const ldpc::RateMatching& matching, float* posterior)
    {
        vectorized([&matching, posterior, beliefs = d_layers.values()] {
            matching.for_each_run([=](int position, int first, int count, auto stride) {
                const int8_t* from = beliefs + position;
                float* to = posterior + first;
#pragma omp simd
                for (int i = 0; i < count; ++i)
                    to[i * stride] = from[i] * (-1 / ldpc::steps_per_nat);
            });
        });
    }

    ldpc::LayeredDecoder d_layers;
    alignas(64) std::array<float, ldpc::max_columns * ldpc::max_lifting_size> d_sums{};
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
                               Span<uint8_t> message, Span<float> posterior)
{
    LdpcResult total;
    for (int block = 0; block < code.block_count(); ++block) {
        const LdpcResult result = decode_block(code, block, soft_bits, message, posterior);
        total.failed_blocks += result.failed_blocks;
        total.iterations += result.iterations;
    }
    return total;
}

LdpcResult LdpcDecoder::decode_block(const LdpcCode& code, int block, Span<const float> soft_bits,
                                     Span<uint8_t> message, Span<float> posterior)
{
    require_range("block", block, 0, code.block_count() - 1);
    require_size("soft_bits", soft_bits.size(), code.coded_bits());
    require_size("message", message.size(), code.message_bits());
    if (!posterior.empty())
        require_size("posterior", posterior.size(), code.coded_bits());
    return d_workspace->decode_block(code, block, d_max_iterations, soft_bits, message, posterior);
}

} // namespace gr::otfs_window::kernel
