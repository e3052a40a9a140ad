// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detection/windowed_taps.h"

namespace gr::otfs_window::kernel
{

/*!
 * The factor graph of one frame: each received delay-Doppler cell is a sum over the channel's
 * strongest taps, plus noise. The other taps count as noise, and the sum is scaled to unit noise.
 *
 * Cells are worked on in strips of `lanes` Doppler rows of one column. An edge from a known cell,
 * or to a lane past the last row, has gain 0.
 */
class SparseChannel
{
public:
    static constexpr int lanes = 8;
    struct Values {
        alignas(32) float re[lanes], im[lanes];
    };
    /*! The first of the cells that a tap brings to a strip. */
    struct Source {
        int column, row;
    };

    explicit SparseChannel(const FrameFormat& frame);

    /*! Keeps at most `most_taps`, and none that is far under the noise. */
    void prepare(const Reception& reception, ConstSamples known_grid, int known_count,
                 int most_taps);

    int tap_count() const { return d_tap_count; }
    int strips_per_column() const { return d_strips_per_column; }
    int strip_count() const { return d_received.size(); }
    const Values& received(int strip) const { return d_received[strip]; }
    /*! tap_count() of each. */
    const Values* gains(int strip) const { return d_gains.data() + edge_index(strip); }
    const Source* sources(int strip) const { return d_sources.data() + edge_index(strip); }
    std::size_t edge_index(int strip) const { return std::size_t(strip) * d_tap_count; }

    /*! The cells to detect, in the order of their soft bits. */
    int unknown_count() const { return int(d_data_cells.size()) - d_known_count; }
    Source unknown_cell(int index) const
    {
        const int cell = d_data_cells[d_known_count + index];
        return {cell / d_rows, cell % d_rows};
    }

    /*!
     * Each unknown symbol's matched filter, with the `means` of the others cancelled. May work in
     * place. \return the mean variance of its noise.
     */
    float match(ConstSamples means, Samples symbols);

    void require_windows(const Window& tx, const Window& rx) const
    {
        d_taps.require_windows(tx, rx);
    }

private:
    struct Tap {
        float power;
        int delay_index, doppler;
    };

    void mark_unknown_cells(int known_count);
    void choose_taps(int most_taps);
    void fill_strips();
    /*! Calls use(lane, gain, source cell) for each edge of a strip. */
    template <class Use>
    void for_each_edge(int strip, Use use) const;

    const int d_rows, d_columns, d_strips_per_column;
    int d_known_count = -1, d_tap_count = 0;
    const std::vector<int> d_data_cells;
    WindowedTaps d_taps;
    BatchFft d_time_to_doppler;
    std::vector<Tap> d_ranked;
    Buffer<gr_complex> d_spectra, d_work, d_matched, d_symbol_delay_phases;
    Buffer<float> d_is_unknown, d_energies;
    Buffer<Values> d_received, d_gains;
    std::vector<Source> d_sources;
};

/*!
 * For each sent cell, the sum of the messages that it has received, as planes of numbers.
 *
 * A column runs on cyclically past its last row, so a strip's sources are always contiguous.
 */
class Beliefs
{
public:
    using Source = SparseChannel::Source;

    explicit Beliefs(const FrameFormat& frame);
    void reset(int planes);

    const float* values(Source source, int plane) const { return &d_values[at(source, plane)]; }
    /*! Add to these; values() shows the sum after commit(). */
    float* changes(Source source, int plane) { return &d_changes[at(source, plane)]; }
    /*! Commits the columns of these sources. */
    void commit(const Source* sources, int count);

private:
    std::size_t at(Source source, int plane) const
    {
        return (std::size_t(source.column) * d_planes + plane) * d_column_len + source.row;
    }

    const int d_rows, d_columns, d_column_len;
    int d_planes = 0;
    Buffer<float> d_values, d_changes;
};

} // namespace gr::otfs_window::kernel
