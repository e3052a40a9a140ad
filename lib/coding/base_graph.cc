// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/base_graph.h"

namespace gr::otfs_window::ldpc
{

int lifting_size_from(int at_least)
{
    // Table 5.3.2-1 holds exactly the numbers from 2 to 384 with at most four significant bits.
    int step = 1;
    while (at_least > 16 * step)
        step *= 2;
    return at_least < 2 ? 2 : (at_least + step - 1) / step * step;
}

void LiftedGraph::select(int base_graph, int lifting_size)
{
    if (base_graph == d_base_graph && lifting_size == d_lifting_size)
        return;
    d_base_graph = base_graph;
    d_lifting_size = lifting_size;

    int odd_factor = lifting_size;
    while (odd_factor % 2 == 0)
        odd_factor /= 2;
    const int set = odd_factor / 2;

    int count = 0;
    for (const TableEntry& entry : base_graph_table(base_graph)) {
        d_edges[count++] = {entry.column, int16_t(entry.shifts[set] % lifting_size)};
        d_row_start[entry.row + 1] = count;
    }
}

} // namespace gr::otfs_window::ldpc
