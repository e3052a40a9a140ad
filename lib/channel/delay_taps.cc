// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/channel_operator.h>

#include "channel/wrapped_samples.h"
#include "support/require.h"
#include "support/simd.h"

namespace gr::otfs_window::kernel
{

void require_equalizable(const FrameFormat& frame)
{
    if (frame.prefix() == Prefix::cp)
        return;
    const std::string prefix = "prefix '" + name_of(frame.prefix()) + "' ";
    if (frame.pulse() == Pulse::ideal)
        throw std::invalid_argument(prefix + "needs rectangular pulses: ideal pulses are a model "
                                             "of the TF grid, where no prefix exists; use 'cp'");
    if (frame.fractional_delay())
        throw std::invalid_argument(
            prefix + "needs whole-sample delays and fft_size equal to delay_bins: without a cyclic "
                     "prefix on each symbol, a fractional delay is not a phase on each subcarrier "
                     "and the symbols' edges spill into the empty band; use 'cp'");
}

DelayTaps::DelayTaps(const FrameFormat& frame)
    : d_frame(frame), d_tap_count(frame.max_delay_bins() + 1), d_polynomials(frame),
      d_frequency_to_delay(frame.doppler_bins(), frame.delay_bins(), BatchFft::each_row,
                           BatchFft::inverse)
{
    require_equalizable(frame);
    require(!frame.fractional_delay(),
            "a frame with fractional_delay has no short list of taps: each path reaches all bins");
    require_range("(max_delay_bins + 1) × doppler_bins × delay_bins",
                  double(d_tap_count) * frame.cell_count(), 1, 1 << 26, "the taps' memory");
    d_impulse_responses.resize(std::size_t(frame.channel_terms()) * frame.cell_count());
    d_gains.resize(std::size_t(d_tap_count) * frame.cell_count());
}

void DelayTaps::set_channel(const ChannelState& channel)
{
    require(channel.frame() == d_frame, "the channel state was made for another frame format");
    const int columns = d_frame.delay_bins(), cells = d_frame.cell_count();
    const int terms = d_frame.channel_terms();
    for (int p = 0; p < terms; ++p)
        d_frequency_to_delay.execute(channel.term(p).data(), &d_impulse_responses[p * cells]);

    vectorized([this, columns, cells, terms] {
        const float factor = 1.f / columns;
        const auto evaluate = [&](int symbol, int l, int first_time, int count, float* out) {
            const gr_complex* response = &d_impulse_responses[symbol * columns + l];
            const gr_complex mean = response[0] * factor;
            for (int t = 0; t < count; ++t) {
                out[2 * t] = mean.real();
                out[2 * t + 1] = mean.imag();
            }
            for (int p = 1; p < terms; ++p) {
                const gr_complex term = response[p * cells] * factor;
                const float* shape = d_polynomials.row(p).data() + first_time;
#pragma omp simd
                for (int t = 0; t < count; ++t) {
                    out[2 * t] += term.real() * shape[t];
                    out[2 * t + 1] += term.imag() * shape[t];
                }
            }
        };
        for (int n = 0; n < d_frame.doppler_bins(); ++n) {
            const WrappedSamples wrapped = wrapped_samples(d_frame, n);
            for (int l = 0; l < d_tap_count; ++l) {
                float* gains = floats(&d_gains[std::size_t(n * d_tap_count + l) * columns]);
                evaluate(n, l, 0, columns, gains);
                if (wrapped.first_time != 0)
                    evaluate(wrapped.symbol, l, wrapped.first_time, l, gains);
            }
        }
    });
}

float DelayTaps::noise_factor(int n, int t) const { return folded_noise_factor(d_frame, n, t); }

} // namespace gr::otfs_window::kernel
