// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "estimation/pilot_fit.h"
#include "tiles/lane_fft.h"
#include "tiles/tiles.h"

namespace gr::otfs_window::kernel
{

/*!
 * The subspace estimator's fit to a guarded pilot, from tiles to tiles, with rectangular windows.
 * The response is smooth along frequency, so it is transformed on a coarse grid and interpolated.
 */
class TileEstimator
{
public:
    static constexpr int term_count = 3;

    /*! What is known of one antenna's channel in one frame. */
    struct Channel {
        SubspaceFit fit;
        std::array<Buffer<ComplexLanes>, term_count> taps; //!< [tile][delay], of each term
        std::array<float, term_count> powers{};            //!< the mean, of each term
    };

    /*! The design must have quiet directions. */
    TileEstimator(const FrameFormat& frame, std::shared_ptr<const SubspaceDesign> design,
                  FftScratch* scratch);

    void estimate(const ComplexTiles& received, Channel& channel);
    void synthesize(const Channel& channel, int term, int tile, ComplexLanes* out);

private:
    static constexpr int filter_len = 8; // errs by about −60 dB on a grid twice as fine as needed

    float observe(const ComplexLanes* received, int tile);
    void find_taps(Channel& channel) const;

    const int d_symbols, d_subcarriers, d_terms;
    const std::shared_ptr<const SubspaceDesign> d_design;
    PilotFit d_fit;
    const int d_coarse_step; // in subcarriers
    LaneFft d_to_delay, d_to_coarse;
    Buffer<Lanes> d_time_functions; // [term][tile][Slepian function]
    Buffer<float> d_filters;        // [subcarrier within a step][tap]
    Buffer<gr_complex> d_ramp;      // for each subcarrier: the middle delay's response
    Buffer<ComplexLanes> d_coarse;
    Buffer<gr_complex> d_columns;
};

} // namespace gr::otfs_window::kernel
