// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/channel_state.h>

#include "support/require.h"
#include "waveform/subcarriers.h"

#include <algorithm>
#include <cmath>

namespace gr::otfs_window::kernel
{

ChannelProjector::ChannelProjector(const FrameFormat& frame)
    : d_frame(frame), d_polynomials(frame),
      d_coefficients(frame.channel_terms() * frame.doppler_bins()), d_response(frame.delay_bins())
{
}

void ChannelProjector::add_paths(Span<const Path> paths, double frame_start_sample,
                                 ChannelState& state)
{
    require(state.frame() == d_frame, "the channel state was made for another frame format");
    for (std::size_t i = 0; i < paths.size(); ++i) {
        accumulate(paths[i], frame_start_sample, state);
        // Neighbours with one delay, such as the rays of a fading tap, share the costly step.
        if (i + 1 == paths.size() || paths[i + 1].delay_samples != paths[i].delay_samples)
            spread_over_subcarriers(paths[i].delay_samples, state);
    }
}

void ChannelProjector::accumulate(const Path& path, double frame_start_sample, ChannelState& state)
{
    const double rad_per_sample = 2 * pi * path.doppler_hz / d_frame.sample_rate_hz();
    const int terms = d_frame.channel_terms(), span = d_polynomials.span();

    std::array<std::complex<double>, FrameFormat::largest_channel_terms> shape{};
    std::complex<double> phasor = 1.0 / span;
    const auto sample_step = std::polar(1.0, rad_per_sample);
    for (int t = 0; t < span; ++t, phasor *= sample_step) {
        for (int p = 0; p < terms; ++p)
            shape[p] += phasor * double(d_polynomials.row(p)[t]);
    }

    double missed = 1;
    for (int p = 0; p < terms; ++p)
        missed -= std::norm(shape[p]);
    state.error_variance += std::norm(path.gain) * std::max(missed, 0.0);

    const double start = frame_start_sample + d_polynomials.first_sample(0) - path.delay_samples;
    const auto symbol_step = std::polar(1.0, rad_per_sample * d_frame.symbol_len());
    phasor = path.gain * std::polar(1.0, rad_per_sample * start);
    for (int n = 0; n < d_frame.doppler_bins(); ++n, phasor *= symbol_step) {
        for (int p = 0; p < terms; ++p)
            d_coefficients[p * d_frame.doppler_bins() + n] += gr_complex(phasor * shape[p]);
    }
}

void ChannelProjector::add_tap(ConstSamples gains, double delay_samples, ChannelState& state)
{
    require(state.frame() == d_frame, "the channel state was made for another frame format");
    require_size("the tap's gains", gains.size(), d_frame.frame_len());
    const int span = d_polynomials.span(), rows = d_frame.doppler_bins();
    double missed = 0;
    for (int n = 0; n < rows; ++n) {
        const ConstSamples symbol = gains.subspan(d_polynomials.first_sample(n), span);
        for (const gr_complex gain : symbol)
            missed += std::norm(std::complex<double>(gain)) / span;
        for (int p = 0; p < d_frame.channel_terms(); ++p) {
            std::complex<double> sum = 0;
            for (int t = 0; t < span; ++t)
                sum += std::complex<double>(symbol[t]) * double(d_polynomials.row(p)[t]);
            d_coefficients[p * rows + n] = gr_complex(sum / double(span));
            missed -= std::norm(sum / double(span));
        }
    }
    state.error_variance += std::max(missed, 0.0) / rows;
    spread_over_subcarriers(delay_samples, state);
}

void ChannelProjector::spread_over_subcarriers(double delay_samples, ChannelState& state)
{
    const int rows = d_frame.doppler_bins(), columns = d_frame.delay_bins();
    const double rad_per_subcarrier = -2 * pi * delay_samples / d_frame.fft_size();
    const auto step = std::polar(1.0, rad_per_subcarrier);
    const int lowest = -(columns / 2);
    auto phasor = std::polar(1.0, rad_per_subcarrier * lowest);
    for (int f = lowest; f < lowest + columns; ++f, phasor *= step)
        d_response[f < 0 ? f + columns : f] = gr_complex(phasor);

    for (int p = 0; p < d_frame.channel_terms(); ++p) {
        for (int n = 0; n < rows; ++n)
            add_scaled(d_response, d_coefficients[p * rows + n], row_of(state.term(p), n, columns));
    }
    std::fill(d_coefficients.begin(), d_coefficients.end(), 0);
}

} // namespace gr::otfs_window::kernel
