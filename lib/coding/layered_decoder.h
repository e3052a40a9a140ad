// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/base_graph.h"
#include "coding/byte_lanes.h"

namespace gr::otfs_window::ldpc
{

/*! Soft values are ln(P(0) / P(1)) in these steps, so that the sign bit is the decision. */
constexpr float steps_per_nat = 4;
constexpr int8_t belief_limit = 65;
constexpr int8_t message_limit = 31;
/*! Below the messages', so that one check can overrule an input that is sure and wrong. */
constexpr int8_t channel_limit = 24;
static_assert(belief_limit + 2 * message_limit <= INT8_MAX, "sums must not overflow a byte");

/*!
 * Belief propagation on one lifted graph, a row of the base graph at a time, with its Z checks
 * side by side in SIMD lanes. The schedule is that of Hocevar, "A reduced complexity decoder
 * architecture via layered decoding of LDPC codes" (2004).
 */
class LayeredDecoder
{
public:
    /*! Column after column, Z values each: read by start() and iterate(). */
    int8_t* values() { return d_values.data(); }

    /*! Message bits from `known_from` on are zero, and their values are ignored. */
    void start(int base_graph, int lifting_size, int rows, int known_from);
    void iterate();

    /*!
     * Checks in these rows that fail, or that involve a bit with no decision. For the core rows, or
     * for any if the lifting size is at most 32.
     */
    int failing_checks(int first_row, int end_row) const;
    /*! The summed magnitudes of the beliefs in the message. */
    int confidence() const;
    /*! Replaces values() with the beliefs, in the first `columns` columns. To go on iterating, stay
     * within the message. */
    void read_beliefs(int columns);

private:
    static constexpr int shared_columns = message_columns(1) + core_rows;
    static constexpr int column_room = 2 * max_lifting_size;

    /*! Has no edge for a column of known zeros, or for a parity column of its own. */
    struct Row {
        std::array<Edge, max_row_degree> edges;
        int degree;
        int first_message;
    };
    /*!
     * Two copies end to end, so that every rotation is one contiguous read. They are left as the
     * last row saw them, which saves rotating them back: values[i] is bit (i + rotation) mod Z.
     */
    struct Column {
        alignas(64) std::array<int8_t, column_room> values;
    };

    const int8_t* rotated(const Edge& edge) const;
    template <class Lanes, bool HasOwnParity>
    void update_row(int index);

    LiftedGraph d_graph;
    int d_lifting_size = 0, d_message_columns = 0, d_unknown_columns = 0, d_row_count = 0;
    std::array<Row, max_rows> d_rows{};
    std::array<int, max_rows> d_schedule{};
    std::array<int, shared_columns> d_rotations{};
    std::array<Column, shared_columns> d_beliefs{};
    alignas(64) std::array<int8_t, max_columns * max_lifting_size> d_values{};
    /*! For each row, the belief in its own parity column. */
    alignas(64) std::array<std::array<int8_t, max_lifting_size>, max_rows> d_parity_beliefs{};
    /*! From checks to bits: by row, then by vector of lanes, then by edge. */
    alignas(64) std::array<int8_t, max_edges * max_lifting_size> d_messages{};
};

} // namespace gr::otfs_window::ldpc
