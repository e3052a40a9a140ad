// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/otfs_window/checked_block.h>
#include <gnuradio/otfs_window/kernel/frame_format.h>

/*! \file The unitary transforms. Each block has one complex input and one complex output. */
namespace gr::otfs_window
{

/*! Delay-Doppler grid to TF grid: X[n, m] = Σ x[k, l] · exp(j2π(nk/N − ml/M)) / √(NM). */
class isfft_modulator : virtual public gr::block, virtual public checked_block
{
public:
    using sptr = std::shared_ptr<isfft_modulator>;
    static sptr make(const FrameFormat& frame);
};

/*! TF grid to delay-Doppler grid: the inverse of isfft_modulator. */
class sfft_demodulator : virtual public gr::block, virtual public checked_block
{
public:
    using sptr = std::shared_ptr<sfft_demodulator>;
    static sptr make(const FrameFormat& frame);
};

/*! TF grid to frame_len() samples: an IFFT for each symbol, then the prefix or zeros. */
class multicarrier_modulator : virtual public gr::block, virtual public checked_block
{
public:
    using sptr = std::shared_ptr<multicarrier_modulator>;
    static sptr make(const FrameFormat& frame);
};

/*! Samples to TF grid. It does not synchronise: the stream must start at a frame's first sample. */
class multicarrier_demodulator : virtual public gr::block, virtual public checked_block
{
public:
    using sptr = std::shared_ptr<multicarrier_demodulator>;
    static sptr make(const FrameFormat& frame);
};

} // namespace gr::otfs_window
