// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/constellation.h>
#include <gnuradio/otfs_window/kernel/matched_filter_bound.h>

#include "support/fast_math.h"
#include "support/require.h"
#include "support/vector_math.h"
#include "waveform/erasure.h"

#include <algorithm>
#include <numeric>

namespace gr::otfs_window::kernel
{

MatchedFilterBound::MatchedFilterBound(const FrameFormat& frame, Modulation modulation)
    : Detector(frame, modulation), d_symplectic(frame), d_operator(frame),
      d_sent(frame.cell_count()), d_work(d_sent.size()), d_residual(d_sent.size()),
      d_column_energy(frame.delay_bins())
{
    if (!frame.fractional_delay() && !frame.has_lattice())
        d_taps.emplace(frame);
}

void MatchedFilterBound::set_sent_grid(ConstSamples grid)
{
    require_size("the sent grid", grid.size(), d_sent.size());
    std::copy(grid.begin(), grid.end(), d_sent.begin());
}

// A symbol's energy at the receiver depends on its delay bin only through the channel's change
// within a symbol. The taps give that exactly; without them every bin gets the mean.
void MatchedFilterBound::measure_column_energy(const ChannelState& channel)
{
    const int rows = d_frame.doppler_bins(), columns = d_frame.delay_bins();
    if (!d_taps || !d_tx_window.is_time_only() || d_rx_window.has_zeros()) {
        float total = 0;
        for (int p = 0; p < d_frame.channel_terms(); ++p) {
            d_tx_window.apply(channel.term(p), d_work);
            erase_unseen(d_rx_window, d_work);
            if (!d_frame.has_lattice()) {
                total += energy(d_work);
                continue;
            }
            d_symplectic.sfft(d_work, d_work); // which sets the pilots' subcarriers apart
            d_layout.extract(d_work, d_symbols);
            total += energy(d_symbols) * d_work.size() / d_symbols.size();
        }
        return std::fill(d_column_energy.begin(), d_column_energy.end(), total / d_work.size());
    }
    d_taps->set_channel(channel);
    std::fill(d_column_energy.begin(), d_column_energy.end(), 0);
    for (int n = 0; n < rows; ++n) {
        for (int l = 0; l < d_taps->tap_count(); ++l) {
            for (int t = 0; t < columns; ++t) {
                const gr_complex window =
                    d_tx_window.values()[d_taps->source_symbol(n, t, l) * columns];
                d_column_energy[t >= l ? t - l : t - l + columns] +=
                    std::norm(d_taps->gain(n, l)[t] * window) / rows;
            }
        }
    }
}

void MatchedFilterBound::run(ConstSamples tf, const ChannelState& channel, Span<float> soft_bits)
{
    measure_column_energy(channel);
    d_operator.set_channel(channel);
    d_symplectic.isfft(d_sent, d_work);
    d_tx_window.apply(d_work, d_work);
    d_operator.apply(d_work, d_residual);
    d_rx_window.undo(tf, d_work);
    combine(1, d_work, -1, d_residual, d_residual);
    erase_unseen(d_rx_window, d_residual);

    d_operator.apply_adjoint(d_residual, d_work);
    multiply_conjugate(d_tx_window.values(), d_work, d_work);
    d_symplectic.sfft(d_work, d_residual);
    constexpr float least_energy = 1e-20f;
    const std::size_t columns = d_column_energy.size();
    for (std::size_t i = 0; i < d_work.size(); ++i)
        d_work[i] = d_sent[i] + d_residual[i] / larger(d_column_energy[i % columns], least_energy);

    const float total = std::accumulate(d_column_energy.begin(), d_column_energy.end(), 0.f);
    d_symbol_variance = total_noise(channel) / larger(total / columns, least_energy);
    d_layout.extract(d_work, d_symbols);
    demap_symbols(modulation(), symbols().subspan(known_count()), d_symbol_variance, soft_bits);
}

} // namespace gr::otfs_window::kernel
