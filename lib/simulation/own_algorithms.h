// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/link_simulator.h>

#include "receiver/detector_chain.h"

#include <functional>
#include <utility>

namespace gr::otfs_window::kernel
{

/*! The frame that a LinkSimulator has in hand. These views last until it begins the next. */
struct SimulatedFrame {
    Span<const uint8_t> message, coded;
    ConstSamples symbols;
    ConstSamples tf; //!< as received, after the RX window
    const ChannelState& truth;
    Span<const Path> paths;              //!< the steady rays
    const Window *tx_window, *rx_window; //!< null if the waveform has none
};

/*!
 * A caller's steps in place of the built-in ones; any may be empty. They read the rest of what they
 * need from LinkSimulator::current_frame(). An exception leaves the simulator fit for another run.
 */
struct OwnAlgorithms {
    /*! May change either window, which come as the spec has them. */
    std::function<void(const ChannelState& truth, Window& tx, Window& rx)> design_windows;
    /*! `expected_grid` is empty at first; later it is what the attempt before believed was sent. */
    std::function<void(ConstSamples expected_grid, float variance, ChannelState& channel)> estimate;
    bool reestimates = false; //!< whether `estimate` can use an expected grid
    std::function<void(const ChannelState&, Span<const float> prior_bits, Span<float> soft_bits)>
        detect;
};

/*! OwnAlgorithms::detect as a Detector. It gives soft bits, but no symbols. */
class OwnDetector final : public Detector
{
public:
    explicit OwnDetector(const SimulationSpec& spec)
        : Detector(spec.frame, spec.modulation), d_own(spec.own)
    {
    }

private:
    void run(ConstSamples, const ChannelState& channel, Span<float> soft_bits) override
    {
        d_own->detect(channel, prior_bits(), soft_bits);
    }

    std::shared_ptr<const OwnAlgorithms> d_own;
};

/*!
 * OwnAlgorithms::estimate before a chain that takes its result as the known channel. It is no
 * Estimator, since those need a pilot and this may be blind.
 */
class OwnEstimation final : public SoftDemodulator
{
public:
    OwnEstimation(const SimulationSpec& spec, DetectorChain& chain)
        : d_own(spec.own), d_chain(chain), d_estimate(spec.frame), d_grid(spec.frame.cell_count())
    {
    }

    /*! Makes the first estimate. `tf` must outlive the attempts. */
    void set_frame(ConstSamples tf)
    {
        d_own->estimate({}, 0, d_estimate);
        d_chain.set_frame(0, tf, &d_estimate);
    }

    Capacity demodulate(const Attempt& attempt, const BitBeliefs& beliefs,
                        Span<float> soft_bits) override
    {
        Attempt detection = attempt;
        if (std::exchange(detection.reestimate, false)) {
            const float variance = d_chain.detector().expect_grid(beliefs.posterior, d_grid);
            d_own->estimate(d_grid, variance, d_estimate);
        }
        return d_chain.demodulate(detection, beliefs, soft_bits);
    }

private:
    std::shared_ptr<const OwnAlgorithms> d_own;
    DetectorChain& d_chain;
    ChannelState d_estimate;
    Buffer<gr_complex> d_grid;
};

} // namespace gr::otfs_window::kernel
