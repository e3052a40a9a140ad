// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/layered_decoder.h"

#include <algorithm>
#include <numeric>

namespace gr::otfs_window::ldpc
{
namespace
{

/*! −ln(1 + exp(−x)) in whole steps, rounded outwards to allow for the inputs left out. */
template <class Lanes>
OTFS_LANE_FUNCTION Lanes minus_correction(const Lanes& x)
{
    return (x < 2) + (x < 5) + (x < 10);
}

/*! The reliability of the sum of two bits, from their own, with low <= high. */
template <class Lanes>
OTFS_LANE_FUNCTION Lanes box_plus(const Lanes& low, const Lanes& high)
{
    const Lanes exact = low + minus_correction(high - low) - minus_correction(high + low);
    return greater(exact, Lanes{});
}

/*!
 * The three least reliable inputs of a check, which all but decide its outputs. The weakest gets
 * the exact sum-product of the other two, and the rest get that of all three.
 */
template <class Lanes>
struct Weakest {
    Lanes first, second, third, signs;

    OTFS_LANE_FUNCTION void add(const Lanes& input)
    {
        Lanes size = magnitude(input);
        sort_pair(first, size);
        sort_pair(second, size);
        third = lesser(third, size);
        signs ^= input;
    }
};

template <class Lanes>
struct Replies {
    Lanes weakest_input, to_weakest, to_others, signs;

    OTFS_LANE_FUNCTION void prepare(const Weakest<Lanes>& inputs)
    {
        const Lanes limit = Lanes{} + message_limit;
        const Lanes rest = box_plus(inputs.second, inputs.third);
        weakest_input = inputs.first;
        to_weakest = lesser(rest, limit);
        to_others =
            lesser(box_plus(lesser(inputs.first, rest), greater(inputs.first, rest)), limit);
        signs = inputs.signs;
    }
    OTFS_LANE_FUNCTION Lanes to(const Lanes& input) const
    {
        const Lanes size = magnitude(input) == weakest_input ? to_weakest : to_others;
        const Lanes negative = (signs ^ input) < 0;
        return (size ^ negative) - negative;
    }
};

/*! Larger inputs count as this much, so that box_plus() can add two. */
constexpr int8_t certain = 63;

constexpr auto ones_then_zeros = [] {
    std::array<int8_t, std::size_t(2) * widest_lanes> values{};
    for (int lane = 0; lane < widest_lanes; ++lane)
        values[lane] = 1;
    return values;
}();

/*! Leaves the other bits undefined. GCC makes scalar code of a comparison here, on 64 lanes. */
template <class Lanes>
OTFS_LANE_FUNCTION Lanes sign_bits_lowest(const Lanes& lanes)
{
    // NOLINTNEXTLINE(modernize-use-using): GCC drops a dependent attribute from an alias
    typedef uint16_t Pairs __attribute__((vector_size(sizeof(Lanes))));
    return Lanes(Pairs(lanes) >> 7);
}

} // namespace

void LayeredDecoder::start(int base_graph, int lifting_size, int rows, int known_from)
{
    d_graph.select(base_graph, lifting_size);
    d_lifting_size = lifting_size;
    d_message_columns = message_columns(base_graph);
    d_row_count = rows;

    d_unknown_columns = (known_from + lifting_size - 1) / lifting_size;
    std::array<int, max_rows> rank{};
    int message_count = 0;
    for (int index = 0; index < rows; ++index) {
        Row& row = d_rows[index];
        row.degree = 0;
        row.first_message = message_count;
        for (const Edge& edge : d_graph.row(index)) {
            const int parity = edge.column - d_message_columns;
            if (edge.column < d_unknown_columns || (parity >= 0 && parity < core_rows))
                row.edges[row.degree++] = edge;
            rank[index] += edge.column < punctured_columns ? max_row_degree : 1;
        }
        message_count += row.degree * whole_vectors(lifting_size);
    }
    std::fill_n(d_messages.begin(), message_count, 0);

    // Short rows with one punctured column go first: they are the ones that can tell it something.
    std::iota(d_schedule.begin(), d_schedule.end(), 0);
    std::sort(d_schedule.begin(), d_schedule.begin() + rows,
              [&rank](int a, int b) { return std::pair(rank[a], a) < std::pair(rank[b], b); });

    std::fill(&d_values[known_from], &d_values[d_message_columns * lifting_size], belief_limit);
    d_rotations.fill(0);
    for (int column = 0; column < d_message_columns + core_rows; ++column)
        for (const int copy : {0, lifting_size})
            std::memcpy(&d_beliefs[column].values[copy], &d_values[column * lifting_size],
                        lifting_size);
}

const int8_t* LayeredDecoder::rotated(const Edge& edge) const
{
    const int offset = edge.shift - d_rotations[edge.column];
    return &d_beliefs[edge.column].values[offset < 0 ? offset + d_lifting_size : offset];
}

template <class Lanes, bool HasOwnParity>
OTFS_LANE_FUNCTION void LayeredDecoder::update_row(int index)
{
    constexpr int width = sizeof(Lanes);
    const Row& row = d_rows[index];
    const int degree = row.degree, z = d_lifting_size;
    const int vectors = (z + width - 1) / width;
    const int8_t* own_parity = &d_values[(d_message_columns + index) * z];
    int8_t* parity_beliefs = d_parity_beliefs[index].data();

    std::array<const int8_t*, max_row_degree> sources;
    std::array<int8_t*, max_row_degree> targets;
    for (int e = 0; e < degree; ++e) {
        const Edge& edge = row.edges[e];
        sources[e] = rotated(edge);
        targets[e] = d_beliefs[edge.column].values.data();
        d_rotations[edge.column] = edge.shift;
    }

    // Each message's place holds the bit's input to the check, until the second pass.
    std::array<Replies<Lanes>, max_lifting_size / width> replies;
    int8_t* const messages = &d_messages[row.first_message];
    const Lanes sure = Lanes{} + certain;
    for (int v = 0; v < vectors; ++v) {
        int8_t* slots = messages + v * degree * width;
        Weakest<Lanes> weakest{sure, sure, sure, Lanes{}};
        for (int e = 0; e < degree; ++e) {
            const Lanes input =
                load<Lanes>(sources[e] + v * width) - load<Lanes>(slots + e * width);
            store(slots + e * width, input);
            weakest.add(input);
        }
        const Lanes parity = HasOwnParity ? load<Lanes>(own_parity + v * width) : Lanes{};
        if constexpr (HasOwnParity)
            weakest.add(parity);
        replies[v].prepare(weakest);
        if constexpr (HasOwnParity)
            store(parity_beliefs + v * width, parity + replies[v].to(parity));
    }

    // Backwards, so that the last vector's spare lanes are covered by the second copy.
    const Lanes highest = Lanes{} + belief_limit, lowest = -highest;
    for (int v = vectors - 1; v >= 0; --v) {
        int8_t* slots = messages + v * degree * width;
        const Replies<Lanes> reply = replies[v];
        for (int e = 0; e < degree; ++e) {
            const Lanes input = load<Lanes>(slots + e * width);
            const Lanes belief = greater(lesser(input + reply.to(input), highest), lowest);
            // Only what survived the limit is taken back next time, or beliefs would erode.
            store(slots + e * width, belief - input);
            store(targets[e] + v * width, belief);
            store(targets[e] + v * width + z, belief);
        }
    }
}

void LayeredDecoder::iterate()
{
    with_byte_lanes(d_lifting_size, [this](const auto& zero) {
        using Lanes = std::decay_t<decltype(zero)>;
        for (int step = 0; step < d_row_count; ++step) {
            if (d_schedule[step] < core_rows)
                update_row<Lanes, false>(d_schedule[step]);
            else
                update_row<Lanes, true>(d_schedule[step]);
        }
    });
}

int LayeredDecoder::failing_checks(int first_row, int end_row) const
{
    return with_byte_lanes(d_lifting_size, [=](const auto& zero) {
        using Lanes = std::decay_t<decltype(zero)>;
        constexpr int width = sizeof(Lanes);
        Lanes counts{}; // no lane meets more than 42 rows of 2 vectors, or 4 of 24
        for (int index = first_row; index < end_row; ++index) {
            const Row& row = d_rows[index];
            std::array<const int8_t*, max_row_degree> sources;
            int degree = 0;
            for (; degree < row.degree; ++degree)
                sources[degree] = rotated(row.edges[degree]);
            if (index >= core_rows)
                sources[degree++] = d_parity_beliefs[index].data();

            for (int lane = 0; lane < d_lifting_size; lane += width) {
                Lanes signs{}, weakest = Lanes{} + 1;
                for (int e = 0; e < degree; ++e) {
                    const Lanes belief = load<Lanes>(sources[e] + lane);
                    signs ^= belief;
                    weakest = lesser(weakest, magnitude(belief));
                }
                const int used = std::min(d_lifting_size - lane, width);
                counts += sign_bits_lowest(signs | (weakest - 1)) &
                          load<Lanes>(&ones_then_zeros[widest_lanes - used]);
            }
        }
        std::array<int8_t, width> each;
        store(each.data(), counts);
        int16_t total = 0;
        for (const int8_t count : each)
            total += count;
        return int(total);
    });
}

int LayeredDecoder::confidence() const
{
    return kernel::vectorized([this] {
        int total = 0;
        for (int column = 0; column < d_unknown_columns; ++column) {
            const int8_t* beliefs = d_beliefs[column].values.data();
            uint16_t sum = 0;
            for (int i = 0; i < d_lifting_size; ++i)
                sum += uint8_t(std::abs(beliefs[i]));
            total += sum;
        }
        return total;
    });
}

void LayeredDecoder::read_beliefs(int columns)
{
    for (int column = 0; column < columns; ++column) {
        const int row = column - d_message_columns;
        const int8_t* beliefs =
            row < core_rows ? rotated({int16_t(column), 0}) : d_parity_beliefs[row].data();
        std::memcpy(&d_values[column * d_lifting_size], beliefs, d_lifting_size);
    }
}

} // namespace gr::otfs_window::ldpc
