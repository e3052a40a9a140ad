// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/channel_operator.h>
#include <gnuradio/otfs_window/kernel/transforms.h>

#include "detection/linear_stage.h"

#include <optional>

namespace gr::otfs_window::kernel
{

/*! A tap with less than this share of the noise's power is not worth detecting on. */
constexpr float negligible_tap_power = 1e-3f;

/*! Where each data cell lies in a grid stored a delay column at a time: cell (k, l) at l·N + k. */
std::vector<int> data_cells_by_column(const FrameFormat& frame);

/*!
 * One frame in delay and time, with its windows applied and its known cells cancelled. With s the
 * unitary inverse DFT of the unknown cells along Doppler,
 *
 *     received(t)[n] = Σ_j gain(j, t)[n] · s[n or n − 1, source_column(j, t)] + unit noise.
 *
 * Whole-bin delays under windows along time need l_max + 1 taps, and are exact. Fractional delays
 * and windows along frequency reach every delay bin; what the taps then miss counts as noise.
 */
class WindowedTaps
{
public:
    /*! Kept, an RX window makes the channel sparser and colours the noise. */
    enum class RxWindow { keep, undo };

    WindowedTaps(const FrameFormat& frame, RxWindow rx_window);

    /*! Refuses windows that are no filter along delay. prepare() takes only those that pass. */
    void require_windows(const Window& tx, const Window& rx) const;

    /*! Allocates only for the first frame whose windows need more taps. */
    void prepare(const Reception& reception, ConstSamples known_grid);

    int count() const { return d_count; }
    /*! In bins; negative for the part of a path that spreads ahead of the first. */
    int delay(int tap) const { return tap - d_early_count; }
    int source_column(int tap, int t) const { return (t - delay(tap) + d_columns) % d_columns; }
    bool from_previous_symbol(int tap, int t) const { return d_shared_prefix && t < delay(tap); }

    /*! A tap's gains, or the received samples, for all M columns of N. */
    Samples gains(int tap) { return {&d_gains[tap * d_received.size()], d_received.size()}; }
    Samples received() { return d_received; }

private:
    bool is_time_only(const Window& tx, const Window& rx) const;
    void set_rx_weights(const Window& rx_window);
    void load_exact_taps(const Reception& reception);
    void load_spread_taps(const Reception& reception);
    void predict(const Window& tx_window, ConstSamples tf, Samples received_tf);
    void to_columns(ConstSamples tf, Samples columns);
    float measure_missed_power(const Window& tx_window);
    void whiten(float noise_variance, float missed_power);

    const FrameFormat d_frame;
    const int d_rows, d_columns;
    const bool d_shared_prefix, d_undo_rx;
    int d_count = 0, d_early_count = 0;
    SymplecticFft d_symplectic;
    ChannelOperator d_operator;
    BatchFft d_frequency_to_delay;
    std::optional<DelayTaps> d_exact_taps, d_spread_taps;
    std::optional<ChannelState> d_spread_channel;
    Buffer<gr_complex> d_rx_weights, d_gains, d_received, d_work, d_echo;
    Buffer<gr_complex> d_delay_ramp, d_probe_tf, d_probe_columns;
};

} // namespace gr::otfs_window::kernel
