// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/detector.h>
#include <gnuradio/otfs_window/kernel/subspace_estimator.h>

#include "receiver/frame_receiver.h"
#include "receiver/interference_weights.h"

namespace gr::otfs_window::kernel
{

/*!
 * An Estimator and Detectors as a SoftDemodulator, for frames that are estimated one by one. Each
 * frame has a TF grid and a channel for each antenna, whose index is frame · antennas + antenna.
 */
class DetectorChain : public SoftDemodulator
{
public:
    /*! The owner of the TF grids, if it can mend them from what was probably sent. */
    class Mender
    {
    public:
        virtual ~Mender() = default;
        /*! Whether interference is known to have hit any of the frames. */
        virtual bool is_damaged() const = 0;
        /*! \return whether it rewrote this frame's TF grid. */
        virtual bool mend(int index, ConstSamples grid, const ChannelState& channel) = 0;
        /*! Rewrites a mended grid for the detector. \return the channel that then goes with it. */
        virtual const ChannelState& discount(int index, ConstSamples grid, float variance,
                                             const ChannelState& channel) = 0;
    };

    /*! \param estimator none if set_frame() is always given the channel */
    DetectorChain(std::unique_ptr<Estimator> estimator, std::unique_ptr<Detector> exact,
                  int frame_count = 1, int antennas = 1);

    /*! For Detection::quick. */
    void add_quick_detector(std::unique_ptr<Detector> detector);
    /*! For equalize() and Detection::linear. */
    void add_equalizer(bool one_tap);
    /*! It is asked at each re-estimation, and must outlive this. */
    void set_mender(Mender& mender) { d_mender = &mender; }
    /*! Call after adding detectors. */
    void set_windows(const Window& tx, const Window& rx);

    Estimator& estimator() { return *d_estimator; }
    Detector& detector() { return *d_exact; }
    bool can_reestimate() const { return d_refiner != nullptr; }

    /*! A TF grid after the RX window. It and any known channel must outlive the attempts. */
    void set_frame(int index, ConstSamples tf, const ChannelState* known_channel = nullptr);
    /*! Fills symbols() for one frame, whatever its modulation. */
    void equalize(int frame);
    /*!
     * What the frames hold: `known` symbols, then this modulation. Without it, the one frame holds
     * what its detector was told.
     */
    void set_content(Modulation modulation, ConstSamples known, float bits_per_cell);
    struct Content {
        Modulation modulation;
        ConstSamples known;
        float bits_per_cell;
    };
    const Content& content() const { return d_content.value(); }

    Capacity demodulate(const Attempt& attempt, const BitBeliefs& beliefs,
                        Span<float> soft_bits) override;

    /*! The latest estimates of all the frames' data symbols, kept if there is an equaliser. */
    ConstSamples symbols() const { return d_symbols; }
    float symbol_variance() const;
    /*! The latest estimate, which after equalize() alone may have one term. */
    const ChannelState& latest_channel(int index) const;
    /*! With all its terms. */
    const ChannelState& channel(int index);

private:
    struct Frame {
        ConstSamples tf;
        ChannelState estimate;
        std::optional<ChannelState> response; //!< the equaliser's
        const ChannelState* channel = nullptr;
    };

    /*! For the detector. With a variance, it is first refined from d_grid. */
    AntennaFrame estimate(int index, std::optional<float> grid_variance);
    float noise_variance(int frame) const;
    void keep_symbols(const Detector& detector, int index);
    void demap_equalized(int index, const Content& content, Span<float> soft_bits);
    void detect(int index, const Attempt& attempt, Detector& detector, const BitBeliefs& beliefs,
                Span<float> soft_bits);

    std::unique_ptr<Estimator> d_estimator;
    SubspaceEstimator* d_refiner;
    Mender* d_mender = nullptr;
    std::unique_ptr<Detector> d_exact, d_quick, d_equalizer;
    const FrameFormat d_frame;
    bool d_one_tap = false;                       // of the equaliser
    std::optional<InterferenceWeights> d_weights; // with that, on one antenna
    const int d_antennas;
    std::vector<Frame> d_frames; // each frame of each antenna
    std::vector<AntennaFrame> d_inputs;
    std::vector<float> d_symbol_variances;
    std::optional<Content> d_content;
    Buffer<gr_complex> d_grid, d_symbols;
    Buffer<float> d_unused_bits;
};

} // namespace gr::otfs_window::kernel
