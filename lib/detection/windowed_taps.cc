// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/windowed_taps.h"

#include <gnuradio/otfs_window/kernel/random.h>

#include "channel/wrapped_samples.h"
#include "support/require.h"
#include "support/vector_math.h"
#include "waveform/erasure.h"
#include "waveform/subcarriers.h"

#include <algorithm>
#include <cmath>

namespace gr::otfs_window::kernel
{
namespace
{

// A path halfway between two bins has −25 dB of its power farther out than this.
constexpr int spread_margin_bins = 64;

/*! The same grid, as if every delay that a path spreads to were a whole-bin path. */
FrameFormat spread_format(const FrameFormat& frame)
{
    FrameSpec spec;
    spec.doppler_bins = frame.doppler_bins();
    spec.delay_bins = spec.prefix_len = frame.delay_bins();
    spec.pulse = frame.pulse();
    spec.max_delay_bins =
        std::min(frame.delay_bins() - 1, frame.max_delay_bins() + 2 * spread_margin_bins);
    spec.channel_terms = std::min(frame.channel_terms(), frame.delay_bins());
    return FrameFormat(spec);
}

} // namespace

std::vector<int> data_cells_by_column(const FrameFormat& frame)
{
    std::vector<int> cells;
    for (int k = 0; k < frame.doppler_bins(); ++k) {
        for (int l = 0; l < frame.delay_bins(); ++l) {
            if (frame.is_data_cell(k, l))
                cells.push_back(l * frame.doppler_bins() + k);
        }
    }
    return cells;
}

WindowedTaps::WindowedTaps(const FrameFormat& frame, RxWindow rx_window)
    : d_frame(frame), d_rows(frame.doppler_bins()), d_columns(frame.delay_bins()),
      d_shared_prefix(!frame.prefix_per_symbol()), d_undo_rx(rx_window == RxWindow::undo),
      d_symplectic(frame), d_operator(frame),
      d_frequency_to_delay(d_rows, d_columns, BatchFft::each_row, BatchFft::inverse),
      d_rx_weights(frame.cell_count()), d_received(frame.cell_count()), d_work(frame.cell_count()),
      d_echo(frame.cell_count())
{
    require_equalizable(frame);
    require(!frame.has_lattice(),
            "detectors spa, mp and mrc need a channel that is a few taps on the grid, and the gaps "
            "of pilot 'lattice' smear those: use the mmse or ep detector, or another pilot");
    if (frame.fractional_delay())
        d_spread_taps.emplace(spread_format(frame));
    else
        d_exact_taps.emplace(frame);
}

bool WindowedTaps::is_time_only(const Window& tx, const Window& rx) const
{
    return tx.is_time_only() && (rx.is_time_only() || (d_undo_rx && !rx.has_zeros()));
}

void WindowedTaps::require_windows(const Window& tx, const Window& rx) const
{
    require(d_frame.prefix() == Prefix::cp || is_time_only(tx, rx),
            "with detector spa, mp or mrc, a window that varies along frequency needs prefix 'cp': "
            "with no other is it a filter along delay; use 'cp', or the mmse or ep detector");
}

void WindowedTaps::prepare(const Reception& reception, ConstSamples known_grid)
{
    const Window &tx = reception.tx_window, &rx = reception.rx_window;
    const bool exact = is_time_only(tx, rx) && d_exact_taps;
    set_rx_weights(rx);
    if (exact)
        load_exact_taps(reception);
    else
        load_spread_taps(reception);

    d_operator.set_channel(reception.channel);
    const float missed_power = exact ? 0 : measure_missed_power(tx);
    d_symplectic.isfft(known_grid, d_work);
    predict(tx, d_work, d_echo);
    if (d_undo_rx)
        rx.undo(reception.tf, d_work);
    combine(1, d_undo_rx ? ConstSamples(d_work) : reception.tf, -1, d_echo, d_echo);
    to_columns(d_echo, d_received);
    whiten(reception.noise_variance, missed_power);
}

void WindowedTaps::set_rx_weights(const Window& rx_window)
{
    if (d_undo_rx) {
        std::fill(d_rx_weights.begin(), d_rx_weights.end(), 1);
        erase_unseen(rx_window, d_rx_weights);
    } else {
        std::copy(rx_window.values().begin(), rx_window.values().end(), d_rx_weights.begin());
    }
}

void WindowedTaps::load_exact_taps(const Reception& reception)
{
    DelayTaps& taps = d_exact_taps.value(); // NOLINT(bugprone-unchecked-optional-access)
    taps.set_channel(reception.channel);
    d_count = taps.tap_count();
    d_early_count = 0;
    d_gains.resize(d_count * d_received.size());
    const ConstSamples tx = reception.tx_window.values();
    for (int l = 0; l < d_count; ++l) {
        const Samples out = gains(l);
        for (int n = 0; n < d_rows; ++n) {
            const gr_complex rx = d_rx_weights[n * d_columns];
            const gr_complex wrapped = rx * tx[taps.source_symbol(n, 0, l) * d_columns];
            const gr_complex direct = rx * tx[n * d_columns];
            const ConstSamples in = taps.gain(n, l);
            for (int t = 0; t < d_columns; ++t)
                out[t * d_rows + n] = in[t] * (t < l ? wrapped : direct);
        }
    }
}

void WindowedTaps::load_spread_taps(const Reception& reception)
{
    if (!d_spread_channel)
        d_spread_channel.emplace(spread_format(d_frame));
    const FrameFormat& format = d_spread_channel->frame();
    if (!d_spread_taps)
        d_spread_taps.emplace(format);
    d_count = d_spread_taps->tap_count();
    d_early_count = (format.max_delay_bins() - d_frame.max_delay_bins()) / 2;
    d_gains.resize(d_count * d_received.size());
    // DelayTaps begins at delay 0, so the channel is delayed until its early taps come after that.
    for (int i = d_delay_ramp.size(); i < d_frame.cell_count(); ++i)
        d_delay_ramp.emplace_back(
            std::polar(1.0, -2 * pi * (i % d_columns) * d_early_count / d_columns));

    multiply(d_delay_ramp, d_rx_weights, d_work);
    reception.tx_window.apply(d_work, d_work);
    for (int p = 0; p < format.channel_terms(); ++p)
        multiply(d_work, reception.channel.term(p), d_spread_channel->term(p));
    d_spread_taps->set_channel(*d_spread_channel);
    for (int j = 0; j < d_count; ++j) {
        const Samples out = gains(j);
        for (int n = 0; n < d_rows; ++n) {
            const ConstSamples in = d_spread_taps->gain(n, j);
            for (int t = 0; t < d_columns; ++t)
                out[t * d_rows + n] = in[t];
        }
    }
}

void WindowedTaps::predict(const Window& tx_window, ConstSamples tf, Samples received_tf)
{
    tx_window.apply(tf, d_work);
    d_operator.apply(d_work, received_tf);
    multiply(d_rx_weights, received_tf, received_tf);
}

void WindowedTaps::to_columns(ConstSamples tf, Samples columns)
{
    d_frequency_to_delay.execute(tf.data(), d_work.data());
    const float factor = 1 / std::sqrt(float(d_columns));
    for (int n = 0; n < d_rows; ++n) {
        for (int t = 0; t < d_columns; ++t)
            columns[t * d_rows + n] = d_work[n * d_columns + t] * factor;
    }
}

// The taps miss far delays, spill into the empty band edges, and the order of an RX window and the
// interference between carriers. One random frame through both models measures all three.
float WindowedTaps::measure_missed_power(const Window& tx_window)
{
    if (d_probe_tf.empty()) {
        d_probe_tf.resize(d_work.size());
        d_probe_columns.resize(d_work.size());
        Random(0).fill_gaussian(d_probe_tf);
        to_columns(d_probe_tf, d_probe_columns);
    }
    predict(tx_window, d_probe_tf, d_echo);
    to_columns(d_echo, d_received);
    scale(d_received, -1, d_echo);
    for (int j = 0; j < d_count; ++j) {
        const std::size_t split = std::size_t(source_column(j, 0)) * d_rows;
        const std::size_t rest = d_echo.size() - split;
        add_product(gains(j), ConstSamples(d_probe_columns).subspan(split),
                    Samples(d_echo).first(rest));
        add_product(gains(j).subspan(rest), d_probe_columns, Samples(d_echo).subspan(rest));
    }
    return energy(d_echo) / d_echo.size();
}

// An RX window spreads the noise over the same cells as a path, so combining those cells meets
// mean |V|⁴ times the noise that independent cells would hold.
void WindowedTaps::whiten(float noise_variance, float missed_power)
{
    multiply_conjugate(d_rx_weights, d_rx_weights, d_work);
    const float colouring = d_undo_rx ? 1 : energy(d_work) / d_work.size();
    for (int t = 0; t < d_columns; ++t) {
        float folding = 0;
        for (int n = 0; n < d_rows; ++n)
            folding += folded_noise_factor(d_frame, n, t);
        const float noise = noise_variance * colouring * folding / d_rows + missed_power;
        const auto whiten_column = [&, factor = 1 / std::sqrt(noise)](Samples values) {
            for (gr_complex& value : row_of(values, t, d_rows))
                value *= factor;
        };
        whiten_column(d_received);
        for (int j = 0; j < d_count; ++j)
            whiten_column(gains(j));
    }
}

} // namespace gr::otfs_window::kernel
