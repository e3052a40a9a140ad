// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/cell_layout.h>
#include <gnuradio/otfs_window/kernel/channel_state.h>
#include <gnuradio/otfs_window/kernel/methods.h>
#include <gnuradio/otfs_window/kernel/window.h>

#include <memory>

namespace gr::otfs_window
{

/*! A zero takes the method's own default. A method ignores the fields that are not its own. */
struct DetectorOptions {
    int iterations = 0;   //!< most passes of ep, spa, mp or mrc
    float damping = 0;    //!< weight of the new message, in (0, 1]
    int taps = 0;         //!< spa, mp: strongest delay-Doppler taps kept; the rest is noise
    bool one_tap = false; //!< mmse, ep: count interference between carriers as noise; far cheaper
};

namespace kernel
{

/*! One antenna's TF grid, after the RX window, and its channel. */
struct AntennaFrame {
    ConstSamples tf;
    const ChannelState* channel;
};

/*! Turns one received frame and its channel into soft bits. */
class Detector
{
public:
    virtual ~Detector() = default;

    /*! \throws std::invalid_argument, with the reason, if the method cannot work with these. */
    virtual void require_windows(const Window& /*tx*/, const Window& /*rx*/) const {}
    /*! Both windows are rectangular until set. Calls require_windows(). Does not allocate. */
    void set_windows(const Window& tx, const Window& rx);
    void set_modulation(Modulation modulation) { d_modulation = modulation; }
    /*! The first data cells hold these symbols (a decoded header) and yield no soft bits. */
    void set_known_data(ConstSamples symbols);

    const FrameFormat& frame() const { return d_frame; }
    Modulation modulation() const { return d_modulation; }
    int unknown_count() const { return d_frame.data_cell_count() - d_known_count; }
    int soft_bit_count() const { return unknown_count() * bits_per_symbol(d_modulation); }

    /*!
     * \param tf the received TF grid, after the RX window
     * \param soft_bits soft_bit_count() values of ln(P(1) / P(0)), in the order of the data cells
     */
    void detect(ConstSamples tf, const ChannelState& channel, Span<float> soft_bits);
    /*!
     * The same for turbo equalisation. `prior_bits` are what a decoder adds to each soft bit, or
     * empty. EP and MMSE use them, and leave each symbol's own out of its soft bits; the other
     * detectors ignore them.
     */
    void detect(ConstSamples tf, const ChannelState& channel, Span<const float> prior_bits,
                Span<float> soft_bits);

    /*! \throws std::invalid_argument unless the method can combine so many. MMSE and EP can. */
    void require_antennas(int count) const;
    /*! The same from 1 to 4 antennas, whose noises are taken to be independent. */
    void detect_antennas(Span<const AntennaFrame> antennas, Span<const float> prior_bits,
                         Span<float> soft_bits);

    /*! The last frame's estimates of all data_cell_count() symbols, and their error variance. */
    ConstSamples symbols() const { return d_symbols; }
    float symbol_variance() const { return d_symbol_variance; }

    /*! The grid that soft bits describe, known cells included. \return its mean variance. */
    float expect_grid(Span<const float> soft_bits, Samples grid);

protected:
    Detector(const FrameFormat& frame, Modulation modulation);

    /*! Sizes are checked. Fills soft_bits, d_symbols and d_symbol_variance. */
    virtual void run(ConstSamples tf, const ChannelState& channel, Span<float> soft_bits) = 0;

    virtual bool combines_antennas() const { return false; }
    /*! As run(), for two or more antennas. Called only if combines_antennas(). */
    virtual void run_antennas(Span<const AntennaFrame> /*antennas*/, Span<float> /*soft_bits*/) {}

    /*! N0 plus the channel's error variance, kept above the limit of single precision. */
    static float total_noise(const ChannelState& channel);
    /*! The whole grid: pilot, guard and known data, with zeros in the unknown cells. */
    ConstSamples known_grid() const { return d_known_grid; }
    /*! For run(): soft_bit_count() values, or none. */
    Span<const float> prior_bits() const { return d_prior_bits; }
    int known_count() const { return d_known_count; }
    /*! Writes a whole grid from the unknown_count() values that the caller put in unknown(). */
    void assemble_grid(Samples grid) const { d_layout.place(d_data, grid); }
    Samples unknown() { return Samples(d_data).subspan(d_known_count); }

    const FrameFormat d_frame;
    const CellLayout d_layout;
    Window d_tx_window, d_rx_window;
    Buffer<gr_complex> d_symbols;
    float d_symbol_variance = 1;

private:
    Modulation d_modulation;
    int d_known_count = 0;
    Span<const float> d_prior_bits;
    Buffer<gr_complex> d_data, d_known_grid;
};

/*! \throws std::invalid_argument, with the reason, if the method does not suit the frame. */
std::unique_ptr<Detector> make_detector(DetectorMethod method, const FrameFormat& frame,
                                        Modulation modulation, const DetectorOptions& options = {});

} // namespace kernel
} // namespace gr::otfs_window
