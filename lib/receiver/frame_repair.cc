// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/frame_repair.h"

#include "support/require.h"
#include "support/vector_math.h"
#include "sync/rotation.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{
namespace
{

/*! A polynomial of this degree, continued by `margin` at both ends: Lagrange's formula. */
Buffer<float> continued(Span<const float> values, int degree, int margin)
{
    const int last = int(values.size()) - 1;
    const auto node = [&](int i) { return i * last / std::max(degree, 1); };
    Buffer<float> result;
    for (int t = -margin; t <= last + margin; ++t) {
        double sum = 0;
        for (int i = 0; i <= degree; ++i) {
            double term = values[node(i)];
            for (int j = 0; j <= degree; ++j)
                term *= j == i ? 1 : double(t - node(j)) / (node(i) - node(j));
            sum += term;
        }
        result.push_back(float(sum));
    }
    return result;
}

} // namespace

FrameRepair::FrameRepair(const FrameFormat& frame, Window tx_window, int block_len)
    : d_frame(frame), d_tx_window(std::move(tx_window)), d_symplectic(frame), d_multicarrier(frame),
      d_operator(frame), d_restorer(block_len), d_outliers(frame), d_sent(frame.cell_count()),
      d_predicted(d_sent.size()), d_cells(d_sent.size()), d_samples(frame.frame_len()),
      d_work(d_samples.size())
{
    // Higher terms are slight, and grow wildly outside the window.
    constexpr int most_terms = 3;
    const SymbolPolynomials polynomials(frame);
    for (int p = 0; frame.prefix() == Prefix::cp &&
                    p < std::min({frame.channel_terms(), most_terms, frame.fft_size()});
         ++p)
        d_polynomials.push_back(continued(polynomials.row(p), p, frame.prefix_len()));
}

// A delay is a steady turn from each subcarrier to the next.
int FrameRepair::mean_delay_len(const ChannelState& channel) const
{
    const ConstSamples response = channel.term(0);
    gr_complex turn = 0;
    for (std::size_t i = 1; i < response.size(); ++i)
        turn += response[i - 1] * std::conj(response[i]);
    const double delay = std::arg(turn) / (2 * pi) * d_frame.fft_size();
    return delay > 0 ? std::min(int(std::lround(delay)), d_frame.prefix_len()) : 0;
}

void FrameRepair::add_term(const ChannelState& channel, int term, int late_len)
{
    const int prefix_len = d_frame.prefix_len(), symbol_len = d_frame.symbol_len();
    const Span<const float> polynomial = d_polynomials[term];
    multiply(channel.term(term), d_sent, d_cells);
    d_multicarrier.modulate(d_cells, d_work);
    for (int first = 0; first < d_frame.frame_len(); first += symbol_len) {
        const ConstSamples symbol = ConstSamples(d_work).subspan(first, symbol_len);
        add_weighted(symbol.subspan(late_len), polynomial.subspan(late_len),
                     Samples(d_samples).subspan(first + late_len, symbol_len - late_len));
        if (first + symbol_len < d_frame.frame_len())
            add_weighted(symbol.subspan(prefix_len), polynomial.subspan(symbol_len),
                         Samples(d_samples).subspan(first + symbol_len, late_len));
    }
}

// A notch is longer than a prefix, so prefixes must be predicted too. The channel goes on changing
// through them, and each begins with the late end of the symbol before.
void FrameRepair::predict_samples(const ChannelState& channel)
{
    if (d_polynomials.empty())
        return d_multicarrier.modulate(d_predicted, d_samples);
    std::fill(d_samples.begin(), d_samples.end(), 0);
    const int late_len = mean_delay_len(channel);
    for (std::size_t term = 0; term < d_polynomials.size(); ++term)
        add_term(channel, int(term), late_len);
}

bool FrameRepair::mend(const Damage& damage, ConstSamples grid, const ChannelState& channel,
                       Samples tf)
{
    d_symplectic.isfft(grid, d_sent);
    d_tx_window.apply(d_sent, d_sent);
    d_operator.set_channel(channel);
    d_operator.apply(d_sent, d_predicted);
    if (damage.excisions.empty()) {
        combine(1, damage.tf, -1, d_predicted, d_cells);
    } else {
        predict_samples(channel);
        Rotation(damage.cycles_per_sample).apply(d_samples, d_samples);
        d_restorer.removed_part(damage.excisions, damage.first_sample, d_samples, d_work);
        Rotation(-damage.cycles_per_sample).apply(d_work, d_work);
        d_multicarrier.demodulate(d_work, d_cells);
        combine(1, d_cells, 1, damage.tf, d_cells);
        combine(1, d_cells, -1, d_predicted, d_cells);
    }
    if (!d_outliers.shrink(d_cells, channel.term(0)) && damage.excisions.empty() &&
        !damage.found_before)
        return false;
    combine(1, d_predicted, 1, d_cells, tf);
    return true;
}

} // namespace gr::otfs_window::kernel
