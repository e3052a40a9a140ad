// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/checked_block.h>
#include <gnuradio/otfs_window/kernel/ofdm_format.h>
#include <gnuradio/otfs_window/mapping.h>

/*! \file The OFDM baseline. It shares the multicarrier blocks and the channels with OTFS. */
namespace gr::otfs_window
{

/*!
 * Places bits and scattered pilots on the TF grid.
 *
 * - Input 0, byte: data_cell_count() × bits_per_symbol() bits a frame, in the lowest bit of each.
 * - Output 0, complex: the TF grid, for multicarrier_modulator.
 */
class ofdm_mapper : virtual public gr::block, virtual public checked_block
{
public:
    using sptr = std::shared_ptr<ofdm_mapper>;
    static sptr make(const OfdmFormat& ofdm, Modulation modulation = Modulation::qpsk,
                     bool scramble = true);
};

/*!
 * kernel::WienerEstimator and kernel::OfdmDetector. An unset noise variance is estimated too.
 *
 * - Input 0, complex: the received TF grid.
 * - Input 1, complex, optional: the channel, used in place of an estimate.
 * - Output 0, byte or float: the bits.
 * - Output 1, complex, optional: the channel that was used.
 */
class ofdm_detector : virtual public gr::block, virtual public checked_block
{
public:
    using sptr = std::shared_ptr<ofdm_detector>;
    static sptr make(const OfdmFormat& ofdm, Modulation modulation = Modulation::qpsk,
                     bool scramble = true, BitFormat bit_format = BitFormat::hard,
                     int iterations = 4, std::optional<float> noise_variance = {});
    /*! Takes effect from the next frame. */
    virtual void set_noise_variance(std::optional<float> noise_variance) = 0;
};

} // namespace gr::otfs_window
