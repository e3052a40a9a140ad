// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/channel_operator.h>
#include <gnuradio/otfs_window/kernel/detector.h>
#include <gnuradio/otfs_window/kernel/transforms.h>

#include <optional>

namespace gr::otfs_window::kernel
{

/*! A reference for simulations: each symbol's matched filter, with all others cancelled. */
class MatchedFilterBound : public Detector
{
public:
    MatchedFilterBound(const FrameFormat& frame, Modulation modulation);

    /*! The delay-Doppler grid that was sent. Set it before each detect(). */
    void set_sent_grid(ConstSamples grid);

private:
    void run(ConstSamples tf, const ChannelState& channel, Span<float> soft_bits) override;
    void measure_column_energy(const ChannelState& channel);

    SymplecticFft d_symplectic;
    ChannelOperator d_operator;
    std::optional<DelayTaps> d_taps;
    Buffer<gr_complex> d_sent, d_work, d_residual;
    std::vector<float> d_column_energy;
};

} // namespace gr::otfs_window::kernel
