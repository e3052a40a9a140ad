// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/types.h>

namespace gr::otfs_window::kernel
{

/*!
 * Measures the interference in each cell of a time-frequency grid, from how far the residuals
 * around it exceed their expected variances. Cells that are known well, such as pilots, count most:
 * this is Fisher scoring for a variance that a neighbourhood shares. It tries neighbourhoods that
 * suit a steady signal, its skirts, a pulse and a sweep, and keeps only what is significant.
 */
class ExcessNoise
{
public:
    explicit ExcessNoise(int subcarriers) : d_subcarriers(subcarriers) {}

    /*!
     * All are [symbol][subcarrier], from the lowest frequency.
     * \param powers of the residuals
     * \param variances what they would be without interference
     * \return the variance to add to each cell's noise, valid until the next call
     */
    Span<const float> measure(Span<const float> powers, Span<const float> variances);

private:
    /*! How far a neighbourhood reaches on either side of its cell. */
    struct Reach {
        int subcarriers, symbols;
    };

    void add_excess(Span<const float> powers, Reach reach);
    void sum_around(Reach reach, Buffer<float>& values);

    int d_subcarriers;
    Buffer<float> d_variances, d_excess, d_step, d_scores, d_information, d_work;
    Buffer<double> d_sums;
};

} // namespace gr::otfs_window::kernel
