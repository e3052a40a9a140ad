// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/transforms.h>

#include "format/burst_margins.h"
#include "format/preamble.h"

/*!
 * \file
 * A burst of the user's own frames: a preamble, the frames, a trailer and zeros. The trailer holds
 * the first frame's number. It comes last so that reading it shows the burst to be whole. See
 * docs/chain-over-radio.md.
 */
namespace gr::otfs_window::kernel
{

constexpr int frame_number_modulus = 1 << 16;
constexpr int trailer_periods = 8, trailer_alphabet = 16;

/*!
 * The trailer's symbols, four bits each, with the first in the lowest bits. They are a (8, 4)
 * Reed-Solomon codeword over GF(16), so two numbers differ in at least five. I. S. Reed and
 * G. Solomon, "Polynomial codes over certain finite fields", J. SIAM 8(2), 1960.
 */
uint32_t trailer_codeword(int frame_number);

struct FrameBurst {
    static constexpr int largest_frame_count = 1024, largest_frames_len = 1 << 22;

    /*! \throws std::invalid_argument naming the parameter and its valid range. */
    FrameBurst(const FrameFormat& given, int frames_per_burst, int oversampling);

    int frames_len() const { return frame_count * air.frame_len(); }
    int trailer_start() const { return preamble.sample_count() + frames_len(); }
    int trailer_len() const { return trailer_periods * preamble.period; }
    int tail_len() const { return burst_tail_len(air); }
    int sample_count() const { return trailer_start() + trailer_len() + tail_len(); }

    /*! Writes trailer_len() samples, at the frames' mean power. */
    void write_trailer(int frame_number, Samples out) const;

    FrameFormat frame; //!< as the blocks on either side see it
    FrameFormat air;   //!< the same, oversampled
    int frame_count;
    float power; //!< the mean of |sample|² in the frames on the air, before any gain
    Preamble preamble;
    Buffer<gr_complex> preamble_samples;
    /*! One period for each value of a trailer's symbol: its FFT bins, and its samples. */
    std::vector<Buffer<gr_complex>> symbol_bins, symbol_samples;
};

/*! The largest |I| or |Q|. It is not finite if any of them is not. */
float peak_component(ConstSamples samples);

/*! Takes frames from one FFT size to another. Every TF cell keeps its value, and so its noise. */
class FftSizeChanger
{
public:
    FftSizeChanger(const FrameFormat& from, const FrameFormat& to);
    void convert(ConstSamples in, Samples out);

private:
    Multicarrier d_from, d_to;
    Buffer<gr_complex> d_tf;
};

} // namespace gr::otfs_window::kernel
