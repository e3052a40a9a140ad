// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/cell_layout.h>
#include <gnuradio/otfs_window/kernel/channel_state.h>
#include <gnuradio/otfs_window/kernel/detector.h>

#include "support/fast_math.h"

#include <memory>

namespace gr::otfs_window::kernel
{

/*! One frame as a detector was given it. All of it outlives the passes over that frame. */
struct Reception {
    ConstSamples tf;
    const ChannelState& channel;
    const Window& tx_window;
    const Window& rx_window;
    float noise_variance;
    /*! For the stages that take several. `tf` and `channel` are the first one's. */
    Span<const AntennaFrame> antennas = {};
    Span<const float> weights = {}; //!< noise_variance over each antenna's own
};

/*! What is believed of the grid before a pass: every cell is CN(mean, variance). */
struct GridPrior {
    ConstSamples mean;
    float variance;
    bool first_pass;
    bool only_pilot; //!< the mean is the frame's pilot, whose transforms a stage may keep
};

/*!
 * The LMMSE step. With A the channel and λ = N0 / variance, it finds
 * δ = (AᴴA + λ)⁻¹Aᴴ(y − A·mean) and its mean gain α. An RX window is undone first, which is
 * exactly what accounting for its coloured noise amounts to; cells that it zeroed are ignored.
 */
class LinearStage
{
public:
    virtual ~LinearStage() = default;
    virtual void prepare(const Reception& reception) = 0;
    /*! Writes the unbiased estimate mean + δ / α. \return its error variance. */
    virtual float estimate(const GridPrior& prior, Samples grid) = 0;

protected:
    /*! α, from the mean of λ / (eigenvalue + λ). A dead channel must not divide by zero. */
    static float gain_from_loss(float loss) { return larger(1 - loss, 1e-6f); }
};

/*! One division for each TF cell: exact for ideal pulses; otherwise ICI counts as noise. */
std::unique_ptr<LinearStage> make_one_tap_stage(const FrameFormat& frame);

/*! The same for several antennas. */
std::unique_ptr<LinearStage> make_combining_stage(const FrameFormat& frame);

/*! A direct solve in time, for whole-bin delays and windows that suit it. */
std::unique_ptr<LinearStage> make_banded_stage(const FrameFormat& frame);
bool suits_banded_stage(const FrameFormat& frame);
bool suits_banded_stage(const Window& tx, const Window& rx);

/*! Conjugate gradients from the one-tap solution, for everything else, on any antennas. */
std::unique_ptr<LinearStage> make_iterative_stage(const FrameFormat& frame, float tolerance);

/*! The pilot alone on the grid. */
inline Buffer<gr_complex> pilot_grid(const FrameFormat& frame)
{
    Buffer<gr_complex> grid(frame.cell_count());
    CellLayout(frame).place(Buffer<gr_complex>(frame.data_cell_count()), grid);
    return grid;
}

} // namespace gr::otfs_window::kernel
