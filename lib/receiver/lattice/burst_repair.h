// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "condition/restorer.h"
#include "receiver/excess_noise.h"
#include "receiver/lattice/tile_beliefs.h"
#include "sync/tone_canceller.h"
#include "tiles/tile_multicarrier.h"

namespace gr::otfs_window::kernel
{

/*!
 * Discounts interference in one antenna's burst of air format 2, by giving each cell its own noise.
 * Until it is told of an excision or finds interference itself, it changes nothing.
 *
 * A cell that lost the share s to the conditioner is filled from the predicted signal. Its residual
 * then holds 1 − s of its own error, which is scaled back to the whole, and s·(1 − s) of its
 * neighbours', which counts as noise. What the conditioner left, ExcessNoise measures.
 */
class BurstRepair
{
public:
    /*! How the tiles were cut from the samples. Both spans must outlive the calls that follow. */
    struct Cut {
        ConstSamples samples;
        Span<const TileSpan> spans;
        int first_sample;    //!< of the first symbol's FFT window
        int reference_delay; //!< see SymbolTiming
        TileMulticarrier::Correction correction;
    };
    /*! What is believed of each layer, and its channel's H_0 and H_1. `slopes` may be empty. */
    struct Model {
        Span<const TileBeliefs> layers;
        Span<const ComplexTiles> responses, slopes;
    };

    explicit BurstRepair(const FrameFormat& frame);

    /*!
     * \param excisions must outlive the burst; null turns all repair off
     * \param first_sample of the burst's samples, in the stream
     */
    void begin(const Excisions* excisions, int64_t first_sample);
    bool is_on() const { return d_excisions; }
    bool is_damaged() const { return d_damaged; }

    /*! For tiles that have just been demodulated, of whose channel nothing is known. */
    void discount_blindly(const Cut& cut, ComplexTiles& received);
    /*!
     * Whether the burst is damaged: as was known, or by a subcarrier whose residuals stand out.
     * \param noise in each cell, of all that is not interference
     */
    bool finds_damage(const Model& model, const ComplexTiles& received, const RealTiles& noise);
    /*! Demodulates again, with the holes filled, and without the tones that the model lays bare. */
    void mend(const Model& model, TileMulticarrier& multicarrier, ComplexTiles& received);
    /*! Once after each mend(): rescales the cells, and measures their noise. */
    void discount(const Model& model, const RealTiles& noise, ComplexTiles& received);

    /*! Turns the noise that a tile's cells would have in clean air into that which they have. */
    void raise_noise(int tile, Lanes* noise) const;

private:
    int rows() const { return d_frame.delay_bins(); }
    int symbol_count() const;
    void find_lost_shares();
    void predict_samples(const Model& model, TileMulticarrier& multicarrier);
    void add_term(const Model& model, int term, TileMulticarrier& multicarrier);
    void fill_holes();
    void cancel_tones();
    void set_leakage(int tile, const Lanes* unknown_powers);

    const FrameFormat d_frame;
    const Excisions* d_excisions = nullptr;
    int64_t d_first_sample = 0;
    bool d_damaged = false;
    Cut d_cut{};

    std::optional<Restorer> d_restorer;
    std::optional<ToneCanceller> d_tones;
    ExcessNoise d_excess_noise;
    RealTiles d_kept, d_excess, d_unknown; // d_kept is 1 − s
    std::vector<Lanes> d_blanked;          // the part of s that all of a symbol's cells share
    ComplexTiles d_tile;
    Buffer<gr_complex> d_predicted, d_mended, d_work;
    Buffer<float> d_shares, d_powers, d_variances;
};

} // namespace gr::otfs_window::kernel
