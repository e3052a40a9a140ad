// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/channel_state.h>

#include "receiver/frame_receiver.h"
#include "receiver/lattice/antenna_channel.h"
#include "receiver/lattice/cell_messages.h"
#include "receiver/lattice/quick_demodulator.h"
#include "tiles/band_equalizer.h"
#include "tiles/carrier_interference.h"

#include <deque>

namespace gr::otfs_window::kernel
{

/*!
 * Estimation and detection of a whole burst of air format 2, on any antennas and layers. It is told
 * nothing of the channel or the noise, and keeps nothing from one burst to the next.
 *
 * begin() learns the channel's prior from the header and the pilots. A quick attempt may follow.
 * Each exact one cancels the interference between carriers, fits the channel to all that is
 * believed of the cells, and equalises.
 */
class LatticeDemodulator : public SoftDemodulator
{
public:
    /*! `space` must outlive it. */
    LatticeDemodulator(const LinkConfig& link, const DelaySpace& space, int antennas = 1);

    /*!
     * \param samples of each antenna, with a prefix to spare before and after the symbols
     * \param noise each antenna's, as HeaderReceiver measured it
     * \param layout must outlive the attempts
     */
    void begin(Span<const ConstSamples> samples, SymbolTiming timing, Span<const float> noise,
               const BurstLayout& layout);
    Capacity demodulate(const Attempt& attempt, const BitBeliefs& beliefs,
                        Span<float> soft_bits) override;

    /*! Tell it of each burst's excisions before begin(). */
    BurstRepair& repair(int antenna) { return d_antennas[antenna].repair; }
    const BurstCells& cells() const { return d_cells; }
    BurstMeasures measures(int antenna) const;
    /*! The first frame's channel from a layer to an antenna; zero after a short frame's end. */
    void describe_channel(int antenna, int layer, ChannelState& channel);

private:
    /*! What the equaliser needs of an antenna. Its channels include the TX window. */
    struct Equalization {
        explicit Equalization(int rows) : cleaned(rows) {}
        std::vector<ComplexTiles> responses, slopes;
        ComplexTiles cleaned; //!< received, less the interference between carriers
        float interference = 0;
    };

    int rows() const { return d_frame.delay_bins(); }
    int layer_count() const { return d_layout->header.layers; }
    std::size_t tile_count() const { return d_layout->tiles.size(); }
    PayloadGrid& grid() { return *d_grids[layer_count() - 1]; }
    bool is_damaged() const;
    void list_known_cells();
    void start_beliefs();
    void update_sent();
    void choose_equalizer();
    void synthesize(std::size_t antenna);
    void cancel_interference(std::size_t antenna);
    void noise_in_tile(std::size_t antenna, int tile, int reach, Lanes* noise);
    BurstRepair::Model model(std::size_t antenna) const;
    const RealTiles& clean_air_noise(std::size_t antenna);
    void sound_through_damage();
    void clean(std::size_t antenna);
    void refit(std::size_t antenna);
    void equalize(int reach);

    const LinkConfig d_link;
    const FrameFormat d_frame;
    FftScratch d_scratch;
    TileMulticarrier d_multicarrier;
    HeaderGrid d_header_grid;
    std::array<std::optional<PayloadGrid>, largest_layer_count> d_grids;
    CarrierInterference d_interference;
    BandEqualizer d_equalizer;
    BurstCells d_cells;
    CellMessages d_messages;
    QuickDemodulator d_quick;
    std::deque<AntennaChannel> d_antennas;
    std::vector<Equalization> d_equalizations;
    std::vector<TileBeliefs> d_layers;
    std::vector<ComplexTiles> d_windowed; // the layers' prior means, if there is a TX window
    ComplexTiles d_residuals;
    RealTiles d_weights, d_powers;

    const BurstLayout* d_layout = nullptr;
    SymbolTiming d_timing{};
    KnownTiles d_known;
    std::array<const ComplexTiles*, largest_layer_count> d_sent{};
    int d_attempts = 0;
    int d_terms = 0; // of the channel within a symbol that are cancelled; the rest is noise
    int d_reach = 0;
    bool d_cleaned = false;
};

} // namespace gr::otfs_window::kernel
