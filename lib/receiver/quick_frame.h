// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/link_config.h>

#include "detection/tile_detector.h"
#include "estimation/tile_estimator.h"
#include "receiver/channel_moments.h"
#include "tiles/tile_multicarrier.h"

namespace gr::otfs_window::kernel
{

/*! The first attempt on an undamaged frame of air format 1, in tiles from its samples on. */
class QuickFrame
{
public:
    /*! Null unless the link has the default algorithms, no windows, and a frame that suits them. */
    static std::unique_ptr<QuickFrame> make(const LinkConfig& link);
    QuickFrame(const LinkConfig& link, std::shared_ptr<const SubspaceDesign> design);

    /*! \param first_sample of the frame, among `samples` */
    void take_antenna(int antenna, ConstSamples samples, int first_sample,
                      TileMulticarrier::Correction correction);
    /*! Fills symbols(), whatever their modulation. */
    void equalize();
    /*!
     * Improves them until their variance is as wanted. The data begin with `known` symbols.
     * \return whether it gained anything worth decoding again for
     */
    bool refine(Modulation modulation, float wanted_variance, ConstSamples known);

    ConstSamples symbols() const { return d_symbols; }
    float symbol_variance() const { return d_detector.variance(); }
    float noise_variance(int antenna) const
    {
        return d_antennas[antenna].channel.fit.noise_variance;
    }
    ChannelMoments moments(int antenna) const;

private:
    struct Antenna {
        ComplexTiles received;
        std::vector<ComplexTiles> terms;
        TileEstimator::Channel channel = {};
    };

    int tile_count() const { return tiles_for(d_frame.doppler_bins()); }
    void set_known(ConstSamples symbols);
    void synthesize(int term);
    void read_symbols();

    const FrameFormat d_frame;
    FftScratch d_scratch;
    TileMulticarrier d_multicarrier;
    TileEstimator d_estimator;
    TileDetector d_detector;
    Span<TileDetector::Tile> d_tiles;
    std::vector<Antenna> d_antennas;
    ComplexTiles d_pilots;
    TileDetector::KnownCells d_known;
    std::vector<int> d_data_cells;                // the place in the grid of each
    std::vector<std::pair<int, int>> d_data_runs; // the same, as a first cell and a count
    std::size_t d_known_data = 0;
    int d_synthesized_terms = 0; // after H_0
    Buffer<gr_complex> d_symbols;
};

} // namespace gr::otfs_window::kernel
