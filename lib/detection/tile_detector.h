// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "tiles/band_equalizer.h"
#include "tiles/carrier_interference.h"
#include "tiles/tile_lattice.h"
#include "tiles/tile_precoder.h"

namespace gr::otfs_window::kernel
{

/*!
 * Expectation propagation on one frame of one layer, in tiles from end to end, for the packet
 * link's first attempt in either air format. It is made to fit the second-level cache, and does
 * only as much as the code needs: one tap for each cell, then passes that cancel the interference
 * between carriers, with a banded solve where that is far above the noise.
 */
class TileDetector
{
public:
    struct Antenna {
        const ComplexLanes* received;
        /*! H_0 to H_2, with any TX window. equalize() needs only the first. */
        std::array<const ComplexLanes*, 3> terms;
        Lanes noise;                       //!< with the error of the terms
        std::array<float, 2> interference; //!< the mean powers of H_1 and H_2
    };
    /*! Every pointer is to a tile of Tiles, and must stay good while the frame is detected. */
    struct Tile {
        const TileLattice* lattice; //!< null if the grid is spread over every subcarrier
        const ComplexLanes* pilots; //!< all that is known of the cells at first
        std::array<Antenna, largest_antenna_count> antennas;
    };
    /*! The cells of a grid that hold no data. */
    struct KnownCells {
        explicit KnownCells(int rows, int tiles) : values(rows, tiles), unknown(rows, tiles) {}
        ComplexTiles values; //!< 0 in the others
        RealTiles unknown;   //!< 1 in the others, and 0 in these
        int count = 0;
    };

    /*! \param grid_rows the delay bins that are spread. `scratch` must outlive it. */
    TileDetector(const FrameFormat& frame, int grid_rows, int antennas, FftScratch* scratch);

    /*! The tiles are then the caller's to fill. */
    Span<Tile> begin(int symbols);
    /*! One tap for each cell, with all interference counted as noise. */
    void equalize();
    /*! How many of the terms after H_0 refine() is going to read. */
    int needed_terms() const;
    /*! Makes passes until variance() is as low as wanted, or stops falling. */
    void refine(Modulation modulation, float wanted_variance, const KnownCells* known = nullptr);

    /*! Of the estimates' errors. */
    float variance() const { return d_posterior_variance / gain(); }
    /*! The grid's unbiased estimates, until the next call. */
    const ComplexTiles& estimates();

private:
    int rows() const { return d_mean.rows(); }
    float gain() const;
    float interference_ratio(int term) const;
    const ComplexLanes* prior(int tile) const;
    void set_precisions(int tile, float prior_variance, Buffer<Lanes>& precisions) const;
    template <bool cancelled>
    Lanes solve_one_tap(int tile, const std::array<Antenna, largest_antenna_count>& antennas);
    Lanes solve_band(int tile, const std::array<Antenna, largest_antenna_count>& antennas,
                     int reach);
    void cancel_and_solve(int terms, int reach);
    float denoise(Modulation modulation, const KnownCells* known);
    void replace_prior(int tile, const ComplexLanes* denoised, float share, float next_variance);
    bool feed_back(Modulation modulation, const KnownCells* known);

    const int d_antenna_count;
    TilePrecoder d_precoder;
    CarrierInterference d_interference;
    BandEqualizer d_equalizer;
    Buffer<Tile> d_tiles;
    int d_symbols = 0, d_passes = 0;
    bool d_stalled = false;

    // On the time-frequency grid. The precisions of the prior repeat with the lattice.
    ComplexTiles d_prior, d_mean, d_cleaned;
    RealTiles d_variance, d_band_rows;
    Buffer<Lanes> d_precisions, d_next_precisions;
    float d_prior_variance = 1, d_posterior_variance = 1;
    bool d_has_prior = false; // otherwise the pilots are
    // On the delay-Doppler grid. Unless it holds the estimates, it is scratch space.
    ComplexTiles d_grid;
    bool d_despread = false;
};

} // namespace gr::otfs_window::kernel
