// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/lanes.h"

#include <algorithm>

/*!
 * \file
 * A tile is up to 16 consecutive symbols: a row for each subcarrier, from the lowest frequency, and
 * a lane for each symbol. Work along frequency, such as an FFT or a banded solve, then fills every
 * register with no shuffling.
 */
namespace gr::otfs_window::kernel
{

constexpr int largest_layer_count = 2, largest_antenna_count = 4;

/*! Where a tile lies in its burst. */
struct TileSpan {
    int first_symbol, symbols;

    /*! 1 in the lanes that hold a symbol. */
    Lanes active() const
    {
        Lanes lanes{};
        std::fill_n(lanes.data(), symbols, 1.f);
        return lanes;
    }
};

inline int tiles_for(int symbols) { return (symbols + lane_count - 1) / lane_count; }

/*! Of one tile of a run of symbols. */
inline Lanes active_lanes(int symbols, int tile)
{
    return TileSpan{0, std::min(lane_count, symbols - tile * lane_count)}.active();
}

/*! Appends the tiles of a run of symbols. */
inline void append_tiles(std::vector<TileSpan>& spans, int symbols)
{
    const int first = spans.empty() ? 0 : spans.back().first_symbol + spans.back().symbols;
    for (int done = 0; done < symbols; done += lane_count)
        spans.push_back({first + done, std::min(lane_count, symbols - done)});
}

/*! Tiles of one height. `margin` rows of zeros lie on either side of each, and may be read. */
template <class Row>
class Tiles
{
public:
    static constexpr int margin = 12;

    explicit Tiles(int rows, int count = 1) : d_rows(rows) { hold(count); }

    /*! Makes room for at least so many. */
    void hold(int count) { d_values.resize(std::max(d_values.size(), start_of(count))); }
    Row* operator[](int tile) { return &d_values[start_of(tile)]; }
    const Row* operator[](int tile) const { return &d_values[start_of(tile)]; }
    int rows() const { return d_rows; }

private:
    std::size_t start_of(int tile) const { return margin + std::size_t(tile) * (d_rows + margin); }
    int d_rows;
    Buffer<Row> d_values;
};

using ComplexTiles = Tiles<ComplexLanes>;
using RealTiles = Tiles<Lanes>;

} // namespace gr::otfs_window::kernel
