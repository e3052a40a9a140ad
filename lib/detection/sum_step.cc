// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/sum_step.h"

#include <gnuradio/otfs_window/kernel/constellation.h>

#include "support/simd.h"

#include <algorithm>
#include <cstring>

namespace gr::otfs_window::kernel
{
namespace
{

// The product of the two floors is still a normal float. Both lie well under the least exact sum.
constexpr float least_log_likelihood = -48, least_log_message = -38, least_exact_sum = 2e-12f;
constexpr std::size_t most_table_bytes = 64 << 20;

using RowVector = float __attribute__((vector_size(sizeof(SumStep::Row)), may_alias));

struct SumOfProducts {
    static RowVector times(RowVector a, RowVector b) { return a * b; }
    static RowVector plus(RowVector a, RowVector b) { return a + b; }
};

struct LargestLogarithm {
    static RowVector times(RowVector a, RowVector b) { return a + b; }
    static RowVector plus(RowVector a, RowVector b) { return a > b ? a : b; }
};

} // namespace

SumStep::SumStep(const SparseChannel& channel, Modulation modulation, int most_taps)
    : d_channel(channel), d_points(constellation_points(modulation)),
      d_bits(bits_per_symbol(modulation)), d_order(d_points.size()),
      d_scratch(2 * hypotheses(most_taps)), d_incoming_logs(most_taps * d_points.size()),
      d_incoming(d_incoming_logs.size()), d_sums(d_incoming.size()), d_outgoing_logs(d_sums.size())
{
    const std::size_t rows = 2 * hypotheses(most_taps);
    const std::size_t fitting = most_table_bytes / (rows * sizeof(Row));
    d_tables.resize(std::min<std::size_t>(fitting, channel.strip_count()) * rows);
}

const SumStep::Row* SumStep::run(int strip, bool new_frame)
{
    // The last pair of tables is shared by all the strips that have no room for their own.
    const int taps = d_channel.tap_count(), count = taps * d_order;
    const std::size_t size = hypotheses(taps);
    const int last = d_tables.size() / (2 * size) - 1;
    Row *logs = &d_tables[2 * size * std::min(strip, last)], *likelihoods = logs + size;
    if (new_frame || (strip >= last && d_channel.strip_count() > last + 1))
        tabulate(strip, logs, likelihoods);

    vectorized([in = d_incoming_logs.data(), out = d_incoming.data(), count] {
        for (int m = 0; m < count; ++m) {
#pragma omp simd
            for (int i = 0; i < lanes; ++i)
                out[m].lane[i] = fast_exp(larger(in[m].lane[i], least_log_message));
        }
    });
    marginalize<SumOfProducts>(likelihoods, d_incoming.data(), taps, d_sums.data(),
                               d_scratch.data());
    const bool exact = std::all_of(d_sums.begin(), d_sums.begin() + count, [](const Row& sums) {
        return *std::min_element(sums.lane, sums.lane + lanes) > least_exact_sum;
    });
    if (!exact)
        marginalize<LargestLogarithm>(logs, d_incoming_logs.data(), taps, d_outgoing_logs.data(),
                                      d_scratch.data());
    vectorized([sums = d_sums.data(), out = d_outgoing_logs.data(), count] {
        for (int m = 0; m < count; ++m) {
#pragma omp simd
            for (int i = 0; i < lanes; ++i) {
                const float sum = sums[m].lane[i], logarithm = fast_log(sum), peak = out[m].lane[i];
                out[m].lane[i] = sum > least_exact_sum ? logarithm : peak;
            }
        }
    });
    return d_outgoing_logs.data();
}

// Hypothesis Σ q_j·Q^j has point q_j on tap j. The two tables first hold its complex residual.
void SumStep::tabulate(int strip, Row* logs, Row* likelihoods)
{
    vectorized([this, strip, re = logs, im = likelihoods] {
        std::memcpy(re, d_channel.received(strip).re, sizeof(Row));
        std::memcpy(im, d_channel.received(strip).im, sizeof(Row));
        std::size_t size = 1;
        for (int j = 0; j < d_channel.tap_count(); ++j, size *= d_order) {
            const SparseChannel::Values gain = d_channel.gains(strip)[j];
            for (int q = d_order - 1; q >= 0; --q) {
                const float x_re = d_points[q].real(), x_im = d_points[q].imag();
                for (std::size_t h = 0; h < size; ++h) {
#pragma omp simd
                    for (int i = 0; i < lanes; ++i) {
                        re[q * size + h].lane[i] =
                            re[h].lane[i] - (gain.re[i] * x_re - gain.im[i] * x_im);
                        im[q * size + h].lane[i] =
                            im[h].lane[i] - (gain.re[i] * x_im + gain.im[i] * x_re);
                    }
                }
            }
        }
        // Also what NaN becomes, so that a ruined frame says nothing.
        constexpr float farthest = 1e20f;
        Row nearest;
        std::fill_n(nearest.lane, lanes, farthest);
        for (std::size_t h = 0; h < size; ++h) {
#pragma omp simd
            for (int i = 0; i < lanes; ++i) {
                const float distance =
                    re[h].lane[i] * re[h].lane[i] + im[h].lane[i] * im[h].lane[i];
                re[h].lane[i] = smaller(distance, farthest);
                nearest.lane[i] = smaller(distance, nearest.lane[i]);
            }
        }
        for (std::size_t h = 0; h < size; ++h) {
#pragma omp simd
            for (int i = 0; i < lanes; ++i) {
                re[h].lane[i] = nearest.lane[i] - re[h].lane[i];
                im[h].lane[i] = fast_exp(larger(re[h].lane[i], least_log_likelihood));
            }
        }
    });
}

// Sums out the upper half of the taps and recurses on the lower, then the other way round.
template <class Algebra>
void SumStep::marginalize(const Row* table, const Row* weights, int taps, Row* out,
                          Row* scratch) const
{
    if (taps == 1) {
        std::copy_n(table, d_order, out);
        return;
    }
    const int low = taps / 2, high = taps - low;
    for (int j = taps - 1; j >= low; --j)
        sum_out<Algebra>(j == taps - 1 ? table : scratch, weights + j * d_order, hypotheses(j), 1,
                         hypotheses(j), scratch);
    marginalize<Algebra>(scratch, weights, low, out, scratch + hypotheses(low));
    for (int j = 0; j < low; ++j)
        sum_out<Algebra>(j == 0 ? table : scratch, weights + j * d_order, 1, d_order,
                         hypotheses(taps - 1 - j), scratch);
    marginalize<Algebra>(scratch, weights + low * d_order, high, out + low * d_order,
                         scratch + hypotheses(high));
}

// out[h] = Σ_q in[q·point_step + h·rest_step] · weights[q]. May work in place.
template <class Algebra>
void SumStep::sum_out(const Row* in, const Row* weights, std::size_t point_step,
                      std::size_t rest_step, std::size_t count, Row* out) const
{
    vectorized([=, order = d_order] {
        const auto* table = reinterpret_cast<const RowVector*>(in);
        const auto* weight = reinterpret_cast<const RowVector*>(weights);
        for (std::size_t h = 0; h < count; ++h, table += rest_step) {
            RowVector even = Algebra::times(table[0], weight[0]);
            RowVector odd = Algebra::times(table[point_step], weight[1]);
            for (int q = 2; q < order; q += 2) {
                even = Algebra::plus(even, Algebra::times(table[q * point_step], weight[q]));
                odd =
                    Algebra::plus(odd, Algebra::times(table[(q + 1) * point_step], weight[q + 1]));
            }
            reinterpret_cast<RowVector*>(out)[h] = Algebra::plus(even, odd);
        }
    });
}

} // namespace gr::otfs_window::kernel
