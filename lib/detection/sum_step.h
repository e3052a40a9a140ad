// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detection/sparse_channel.h"

namespace gr::otfs_window::kernel
{

/*!
 * The sum step of the sum-product algorithm, for a strip of received cells at a time.
 *
 * A cell's likelihoods for all Q^taps hypotheses are computed once a frame. Its sums for all its
 * symbols then share their partial sums, and together cost about 4·Q^taps multiplications. A sum
 * too small for single precision, under e⁻²⁷ of the best hypothesis, is replaced by its largest
 * term, found in logarithms. So no message vanishes or saturates, however low the noise is.
 */
class SumStep
{
public:
    static constexpr int lanes = SparseChannel::lanes;
    /*! One number for each cell of a strip. */
    struct Row {
        alignas(32) float lane[lanes];
    };

    SumStep(const SparseChannel& channel, Modulation modulation, int most_taps);

    const std::vector<gr_complex>& points() const { return d_points; }
    /*! Log-probabilities, at [tap·Q + point]: write each symbol's, with a maximum of 0. */
    Row* incoming() { return d_incoming_logs.data(); }
    /*! \return the log-likelihoods that go back, laid out alike. */
    const Row* run(int strip, bool new_frame);

private:
    std::size_t hypotheses(int taps) const { return std::size_t(1) << (taps * d_bits); }
    void tabulate(int strip, Row* logs, Row* likelihoods);
    template <class Algebra>
    void marginalize(const Row* table, const Row* weights, int taps, Row* out, Row* scratch) const;
    template <class Algebra>
    void sum_out(const Row* in, const Row* weights, std::size_t point_step, std::size_t rest_step,
                 std::size_t count, Row* out) const;

    const SparseChannel& d_channel;
    const std::vector<gr_complex> d_points;
    const int d_bits, d_order;
    Buffer<Row> d_tables, d_scratch, d_incoming_logs, d_incoming, d_sums, d_outgoing_logs;
};

} // namespace gr::otfs_window::kernel
