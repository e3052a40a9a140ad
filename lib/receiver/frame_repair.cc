// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/frame_repair.h"

#include "support/fast_math.h"
#include "support/require.h"
#include "support/rotation.h"
#include "support/vector_math.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{
namespace
{

// Soft decisions on a filled frame understate their errors. Factors from 1 to 4 serve.
constexpr float overconfidence = 2;
// Where less is kept, the share is too rough to divide by, and the cell counts for little anyway.
constexpr float least_divisor = 0.3f;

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
      d_work(d_samples.size()), d_weights(d_sent.size()), d_lost_shares(frame.fft_size()),
      d_discounted(frame)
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

bool FrameRepair::find_residual(const Damage& damage, ConstSamples grid,
                                const ChannelState& channel)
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
    return d_outliers.find(d_cells, channel.term(0));
}

bool FrameRepair::mend(const Damage& damage, ConstSamples grid, const ChannelState& channel,
                       Samples tf)
{
    if (!find_residual(damage, grid, channel) && damage.excisions.empty() && !damage.found_before)
        return false;
    add_weighted(d_cells, d_outliers.trust(), d_predicted);
    std::copy(d_predicted.begin(), d_predicted.end(), tf.begin());
    return true;
}

// A cell that lost the share s holds 1 − s of its own error, and s·(1 − s) of its neighbours'.
void FrameRepair::weigh_cells(const Damage& damage, float variance, const ChannelState& channel)
{
    const int columns = d_frame.delay_bins(), size = d_frame.fft_size();
    const float noise = channel.noise_variance + channel.error_variance + 1e-12f;
    const ConstSamples response = channel.term(0);
    for (int n = 0; n < d_frame.doppler_bins(); ++n) {
        damage.excisions.lost_shares(damage.first_sample + d_frame.symbol_start(n),
                                     d_frame.prefix_len(), damage.cycles_per_sample, d_lost_shares);
        for (int m = 0; m < columns; ++m) {
            const std::size_t cell = std::size_t(n) * columns + m;
            const float lost = d_lost_shares[(d_frame.subcarrier_frequency(m) + size) % size];
            const float kept = larger(1 - lost, 1e-3f);
            const float unknown = overconfidence * lost * variance * std::norm(response[cell]);
            d_weights[cell] =
                std::sqrt(d_outliers.trust()[cell] * kept * noise / (noise + unknown));
            d_cells[cell] *= d_weights[cell] / larger(kept, least_divisor);
        }
    }
    d_discounted.noise_variance = channel.noise_variance;
    d_discounted.error_variance = channel.error_variance;
}

const ChannelState& FrameRepair::discount(const Damage& damage, ConstSamples grid, float variance,
                                          const ChannelState& channel, Samples tf)
{
    // Only this model of the channel can follow weights that change from one subcarrier to the
    // next.
    if (d_frame.prefix() != Prefix::cp || !d_frame.fractional_delay()) {
        mend(damage, grid, channel, tf);
        return channel;
    }
    find_residual(damage, grid, channel);
    weigh_cells(damage, variance, channel);
    for (int p = 0; p < d_frame.channel_terms(); ++p)
        weigh(channel.term(p), d_weights, d_discounted.term(p));
    d_operator.set_channel(d_discounted);
    d_operator.apply(d_sent, d_predicted);
    combine(1, d_predicted, 1, d_cells, tf);
    return d_discounted;
}

} // namespace gr::otfs_window::kernel
