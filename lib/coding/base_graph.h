// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/types.h>

/*! \file The base graphs and lifting sizes of 3GPP TS 38.212 §5.3.2. */
namespace gr::otfs_window::ldpc
{

constexpr int max_lifting_size = 384;
constexpr int max_rows = 46;
constexpr int max_columns = 68;
constexpr int max_edges = 316;
constexpr int max_row_degree = 19;
/*! Each later row has a parity column of its own, so it matters only if that column is sent. */
constexpr int core_rows = 4;
/*! The first message columns are never sent. */
constexpr int punctured_columns = 2;

constexpr int message_columns(int base_graph) { return base_graph == 1 ? 22 : 10; }
constexpr int row_count(int base_graph) { return base_graph == 1 ? 46 : 42; }

/*! The smallest lifting size that is at least `at_least`. */
int lifting_size_from(int at_least);

/*! Check i of the row involves bit (i + shift) mod Z of the column. */
struct Edge {
    int16_t column;
    int16_t shift;
};

/*! A base graph with its shifts reduced for one lifting size. */
class LiftedGraph
{
public:
    /*! Free if nothing changes. */
    void select(int base_graph, int lifting_size);
    /*! In the order of the columns. */
    Span<const Edge> row(int index) const
    {
        return {&d_edges[d_row_start[index]],
                std::size_t(d_row_start[index + 1] - d_row_start[index])};
    }

private:
    int d_base_graph = 0, d_lifting_size = 0;
    std::array<Edge, max_edges> d_edges{};
    std::array<int, max_rows + 1> d_row_start{};
};

/*! An entry of the standard's tables, which give a shift for each of eight sets of sizes. */
struct TableEntry {
    uint8_t row, column;
    std::array<uint16_t, 8> shifts;
};
Span<const TableEntry> base_graph_table(int base_graph);

} // namespace gr::otfs_window::ldpc
