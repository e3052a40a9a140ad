// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/frame_format.h>

/*! \file What the demodulator's folding of a zero-padded tail does to the channel and noise. */
namespace gr::otfs_window::kernel
{

/*! When tap l's part of a symbol's first l samples was really received. */
struct WrappedSamples {
    int symbol;
    int first_time; //!< 0, or fft_size if it came in a tail
};

inline WrappedSamples wrapped_samples(const FrameFormat& frame, int symbol)
{
    if (frame.prefix() == Prefix::zp)
        return {symbol, frame.fft_size()};
    if (frame.prefix() == Prefix::rzp && symbol == 0)
        return {frame.doppler_bins() - 1, frame.fft_size()};
    return {symbol, 0};
}

inline float folded_noise_factor(const FrameFormat& frame, int symbol, int t)
{
    return t < frame.prefix_len() && wrapped_samples(frame, symbol).first_time != 0 ? 2 : 1;
}

} // namespace gr::otfs_window::kernel
