// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/channel_operator.h>

#include "detection/banded_solver.h"
#include "detection/linear_stage.h"
#include "support/simd.h"
#include "support/vector_math.h"

#include <cmath>

namespace gr::otfs_window::kernel
{
namespace
{

/*!
 * In time the channel is cyclic and banded over each block of samples that shares a prefix: a
 * symbol, or the whole frame. Blocks share SIMD lanes. Taking a block's samples alternately from
 * its two ends turns the cyclic band into a plain one of twice the width.
 */
template <int lanes>
class BandedStage : public LinearStage
{
    using Value = LaneComplex<lanes>;

public:
    explicit BandedStage(const FrameFormat& frame)
        : d_rows(frame.doppler_bins()), d_columns(frame.delay_bins()), d_taps(frame),
          d_tap_count(d_taps.tap_count()), d_block_count(frame.prefix_per_symbol() ? d_rows : 1),
          d_size(frame.cell_count() / d_block_count), d_band(2 * (d_tap_count - 1)),
          d_group_count((d_block_count + lanes - 1) / lanes),
          d_frequency_to_delay(d_rows, d_columns, BatchFft::each_row, BatchFft::inverse),
          d_doppler_to_time(d_rows, d_columns, BatchFft::each_column, BatchFft::inverse),
          d_time_to_doppler(d_rows, d_columns, BatchFft::each_column, BatchFft::forward),
          d_cells(frame.cell_count()), d_time(d_cells.size()), d_received(d_group_count * d_size),
          d_pilot(d_received.size()), d_prior(d_received.size()),
          d_gains(d_received.size() * d_tap_count), d_factors((d_size + d_band) * (d_band + 1)),
          d_solution(d_size + d_band), d_scratch(d_band + 1), d_weights(d_cells.size())
    {
        for (int t = 1 - d_tap_count; t < d_size; ++t) {
            const int sample = (t + d_size) % d_size;
            d_positions.push_back(2 * sample < d_size ? 2 * sample : 2 * (d_size - sample) - 1);
        }
        for (int cell = 0; cell < frame.cell_count(); ++cell)
            d_weights[cell] =
                1 / std::sqrt(d_taps.noise_factor(cell / d_columns, cell % d_columns));
        d_white_noise = !frame.zero_padded();
        load_prior(pilot_grid(frame), d_pilot);
    }

    void prepare(const Reception& reception) override
    {
        d_noise_variance = reception.noise_variance;
        ConstSamples tf = reception.tf;
        if (!reception.rx_window.is_rectangular()) {
            reception.rx_window.undo(tf, d_cells);
            tf = d_cells;
        }
        d_frequency_to_delay.execute(tf.data(), d_time.data());
        if (!d_white_noise)
            weigh(d_time, d_weights, d_time);
        to_lanes(1 / std::sqrt(float(d_columns)), d_received);
        d_taps.set_channel(reception.channel);
        load_gains(reception);
    }

    float estimate(const GridPrior& prior, Samples grid) override
    {
        if (!prior.only_pilot)
            load_prior(prior.mean, d_prior);
        const Value* mean = prior.only_pilot ? d_pilot.data() : d_prior.data();
        const float lambda = d_noise_variance / prior.variance;
        float trace = 0;
        for (int group = 0; group < d_group_count; ++group) {
            // The paper's l_max = 4 is worth a copy with its loops unrolled.
            const auto solve = [=] {
                return d_band == 8 ? solve_group<8>(group, mean, lambda)
                                   : solve_group<0>(group, mean, lambda);
            };
            if constexpr (lanes == 4)
                trace += solve();
            else
                trace += vectorized(solve);
        }
        const float loss = smaller(lambda * trace / d_time.size(), 1), gain = gain_from_loss(loss);
        d_time_to_doppler.execute(d_time.data(), grid.data());
        combine(1, prior.mean, 1 / (gain * std::sqrt(float(d_rows))), grid, grid);
        return prior.variance * loss / gain;
    }

private:
    void to_lanes(float factor, Buffer<Value>& values) const
    {
        for (int block = 0; block < d_block_count; ++block) {
            Value* out = &values[block / lanes * d_size];
            const gr_complex* in = &d_time[block * d_size];
            for (int t = 0, size = d_size; t < size; ++t)
                out[t].set(block % lanes, in[t] * factor);
        }
    }

    void load_prior(ConstSamples grid, Buffer<Value>& values)
    {
        d_doppler_to_time.execute(grid.data(), d_time.data());
        to_lanes(1 / std::sqrt(float(d_rows)), values);
    }

    /*! Folds the TX window, erased symbols and the noise weights into the taps. */
    void load_gains(const Reception& reception)
    {
        const ConstSamples tx = reception.tx_window.values();
        const bool plain = d_white_noise && reception.tx_window.is_rectangular() &&
                           !reception.rx_window.has_zeros();
        const int columns = d_columns, tap_count = d_tap_count;
        for (int n = 0; n < d_rows; ++n) {
            const int block = n * columns / d_size, first = n * columns % d_size;
            const float seen = reception.rx_window.values()[n * columns] != gr_complex(0);
            for (int l = 0; l < tap_count; ++l) {
                const gr_complex* gains = d_taps.gain(n, l).data();
                for (int t = 0; !plain && t < columns; ++t)
                    d_cells[t] = gains[t] * tx[d_taps.source_symbol(n, t, l) * columns] *
                                 (seen * d_weights[n * columns + t]);
                const gr_complex* in = plain ? gains : d_cells.data();
                Value* out = &d_gains[(block / lanes * d_size + first) * tap_count + l];
                for (int t = 0; t < columns; ++t)
                    out[t * tap_count].set(block % lanes, in[t]);
            }
        }
    }

    /*! Writes δ to d_time. \return the trace of (AᴴA + λ)⁻¹. */
    template <int fixed_band>
    float solve_group(int group, const Value* prior, float lambda)
    {
        const BandedSolver<lanes, fixed_band> solver{d_size, d_band, d_factors.data()};
        const int size = d_size, tap_count = solver.band() / 2 + 1;
        const int* position = d_positions.data() + tap_count - 1;
        const Value* mean = prior + group * size;
        Value* solution = d_solution.data();
        std::fill(d_factors.begin(), d_factors.end(), Value{});
        std::fill(d_solution.begin(), d_solution.end(), Value{});

        for (int t = 0; t < size; ++t) {
            const Value* __restrict gains = &d_gains[(group * size + t) * tap_count];
            Value residual = d_received[group * size + t];
            for (int l = 0; l < tap_count; ++l)
                residual.subtract(gains[l], mean[t >= l ? t - l : t - l + size]);
            for (int l = 0; l < tap_count; ++l) {
                const int row = position[t - l];
                solution[row].add_conjugate(gains[l], residual);
                for (int other = 0; other <= l; ++other) {
                    const int column = position[t - other];
                    if (row >= column)
                        solver.column(column)[row - column].add_conjugate(gains[l], gains[other]);
                    else
                        solver.column(row)[column - row].add_conjugate(gains[other], gains[l]);
                }
            }
        }

        solver.factor(lambda);
        solver.solve(solution);
        typename Value::Real traces{};
        solver.add_inverse_trace(d_scratch.data(), traces);

        float trace = 0;
        for (int lane = 0; lane < std::min(lanes, d_block_count - group * lanes); ++lane) {
            trace += LaneReal<lanes>::at(traces, lane);
            gr_complex* out = &d_time[(group * lanes + lane) * size];
            for (int t = 0; t < size; ++t)
                out[t] = solution[position[t]].get(lane);
        }
        return trace;
    }

    const int d_rows, d_columns;
    DelayTaps d_taps;
    const int d_tap_count, d_block_count, d_size, d_band, d_group_count;
    BatchFft d_frequency_to_delay, d_doppler_to_time, d_time_to_doppler;
    Buffer<gr_complex> d_cells, d_time;
    Buffer<Value> d_received, d_pilot, d_prior, d_gains, d_factors, d_solution, d_scratch;
    Buffer<float> d_weights;
    std::vector<int> d_positions; // of samples −l_max … size − 1, in the folded order
    bool d_white_noise = true;
    float d_noise_variance = 1;
};

} // namespace

bool suits_banded_stage(const FrameFormat& frame)
{
    // The work grows as l_max², and past this conjugate gradients are cheaper.
    constexpr int longest_delay_bins = 16;
    // A lattice's grid is no transform of the samples along time alone.
    return !frame.fractional_delay() && !frame.has_lattice() &&
           frame.max_delay_bins() <= longest_delay_bins;
}

bool suits_banded_stage(const Window& tx, const Window& rx)
{
    return tx.is_time_only() && (rx.is_time_only() || !rx.has_zeros());
}

std::unique_ptr<LinearStage> make_banded_stage(const FrameFormat& frame)
{
    if (!frame.prefix_per_symbol())
        return std::make_unique<BandedStage<1>>(frame);
    if (simd_level() == SimdLevel::plain)
        return std::make_unique<BandedStage<4>>(frame);
    return std::make_unique<BandedStage<8>>(frame);
}

} // namespace gr::otfs_window::kernel
