// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/ldpc_encoder.h>

#include <gnuradio/otfs_window/kernel/crc.h>

#include "coding/byte_lanes.h"
#include "coding/rate_matching.h"
#include "support/require.h"

namespace gr::otfs_window::kernel
{

class LdpcEncoder::Workspace
{
public:
    void encode_block(const LdpcCode& code, int block, Span<const uint8_t> message,
                      Span<uint8_t> coded)
    {
        const ldpc::RateMatching matching(code, block);
        d_graph.select(code.base_graph(), code.lifting_size());
        d_lifting_size = code.lifting_size();
        d_message_columns = ldpc::message_columns(code.base_graph());

        take_message(code, block, message);
        solve_first_parity();
        for (int row = 0; row < matching.rows(); ++row)
            if (row != ldpc::core_rows - 1)
                solve_last_column(d_graph.row(row));

        vectorized([&matching, codeword = d_codeword.data(), out = coded.data()] {
            matching.for_each_run([=](auto positions, int first, int count) {
                ldpc::interleave(codeword, positions, count, out + first);
            });
        });
    }

private:
    static constexpr int rotatable_columns = ldpc::message_columns(1) + ldpc::core_rows;

    uint8_t* column(int index) { return &d_codeword[index * d_lifting_size]; }

    /*! Keeps two copies end to end, so that every rotation is one contiguous read. */
    void make_rotatable(int index)
    {
        std::memcpy(d_doubled[index].data(), column(index), d_lifting_size);
        std::memcpy(d_doubled[index].data() + d_lifting_size, column(index), d_lifting_size);
    }

    void take_message(const LdpcCode& code, int block, Span<const uint8_t> message)
    {
        const int first = code.message_offset(block);
        const int count = code.message_offset(block + 1) - first;
        vectorized([count, in = &message[first], out = d_codeword.data()] {
#pragma omp simd
            for (int i = 0; i < count; ++i)
                out[i] = in[i] & 1;
        });
        std::fill(&d_codeword[count], column(d_message_columns), 0);
        if (code.block_crc_bits() > 0)
            write_crc(Crc::crc24b, {d_codeword.data(), std::size_t(code.block_bits())});
        for (int index = 0; index < d_message_columns; ++index)
            make_rotatable(index);
    }

    /*! Writes whole vectors, so it also spoils the start of the next column. */
    void add_up(Span<const ldpc::Edge> edges, uint8_t* sum) const
    {
        ldpc::with_byte_lanes(d_lifting_size, [edges, sum, doubled = d_doubled.data(),
                                               z = d_lifting_size](const auto& zero) {
            using Lanes = std::decay_t<decltype(zero)>;
            for (int lane = 0; lane < z; lane += sizeof(Lanes)) {
                Lanes total{};
                for (const ldpc::Edge& edge : edges)
                    total ^= ldpc::load<Lanes>(&doubled[edge.column][edge.shift + lane]);
                ldpc::store(reinterpret_cast<int8_t*>(sum + lane), total);
            }
        });
    }

    /*! In the sum of the core rows, all parity cancels but one rotation of its first column. */
    void solve_first_parity()
    {
        std::array<ldpc::Edge, ldpc::core_rows * ldpc::max_row_degree> edges;
        std::size_t count = 0;
        int rotation = 0;
        for (int row = 0; row < ldpc::core_rows; ++row) {
            for (const ldpc::Edge& edge : d_graph.row(row)) {
                if (edge.column < d_message_columns)
                    edges[count++] = edge;
                else if (edge.column == d_message_columns)
                    rotation ^= edge.shift; // two of the three shifts are equal
            }
        }
        for (ldpc::Edge& edge : Span<ldpc::Edge>(edges).first(count))
            edge.shift += (edge.shift < rotation ? d_lifting_size : 0) - rotation;
        add_up({edges.data(), count}, column(d_message_columns));
        make_rotatable(d_message_columns);
    }

    /*! A row's last column is unshifted, and its others are known by the time it is reached. */
    void solve_last_column(Span<const ldpc::Edge> row)
    {
        const int last = row[row.size() - 1].column;
        add_up(row.first(row.size() - 1), column(last));
        if (last < d_message_columns + ldpc::core_rows)
            make_rotatable(last);
    }

    ldpc::LiftedGraph d_graph;
    int d_lifting_size = 0, d_message_columns = 0;
    std::array<uint8_t, ldpc::max_columns * ldpc::max_lifting_size> d_codeword{};
    std::array<std::array<int8_t, 2 * ldpc::max_lifting_size>, rotatable_columns> d_doubled{};
};

LdpcEncoder::LdpcEncoder() : d_workspace(std::make_unique<Workspace>()) {}
LdpcEncoder::LdpcEncoder(LdpcEncoder&&) noexcept = default;
LdpcEncoder& LdpcEncoder::operator=(LdpcEncoder&&) noexcept = default;
LdpcEncoder::~LdpcEncoder() = default;

void LdpcEncoder::encode(const LdpcCode& code, Span<const uint8_t> message, Span<uint8_t> coded)
{
    for (int block = 0; block < code.block_count(); ++block)
        encode_block(code, block, message, coded);
}

void LdpcEncoder::encode_block(const LdpcCode& code, int block, Span<const uint8_t> message,
                               Span<uint8_t> coded)
{
    require_range("block", block, 0, code.block_count() - 1);
    require_size("message", message.size(), code.message_bits());
    require_size("coded", coded.size(), code.coded_bits());
    d_workspace->encode_block(code, block, message, coded);
}

} // namespace gr::otfs_window::kernel
