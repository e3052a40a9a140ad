// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/fft.h>
#include <gnuradio/otfs_window/kernel/frame_format.h>

#include "tiles/lane_fft.h"
#include "tiles/tiles.h"

namespace gr::otfs_window::kernel
{

/*! Multicarrier, for a tile of symbols with cyclic prefixes. */
class TileMulticarrier
{
public:
    explicit TileMulticarrier(const FrameFormat& frame, FftScratch* scratch = nullptr);

    /*! Writes `symbols` symbols, prefixes included. */
    void modulate(const ComplexLanes* tile, int symbols, float gain, gr_complex* samples);

    struct Correction {
        float gain;
        double cycles_per_sample; //!< the carrier offset to remove, with zero phase at samples[0]
    };
    /*! \param first_sample where the first symbol's FFT window begins. Idle lanes get zeros. */
    void demodulate(ConstSamples samples, int64_t first_sample, int symbols, Correction correction,
                    ComplexLanes* tile);

private:
    /*! So few, such as a wide band's header, cost less alone than a whole tile does. */
    static constexpr int most_lone_symbols = 2;
    void demodulate_one_by_one(ConstSamples samples, int64_t first_sample, int symbols,
                               Correction correction, ComplexLanes* tile);

    int d_subcarriers, d_prefix_len, d_padded_len;
    LaneFft d_fft;
    BatchFft d_lone_fft;
    Buffer<gr_complex> d_symbols;
};

} // namespace gr::otfs_window::kernel
