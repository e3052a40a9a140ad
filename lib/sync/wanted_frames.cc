// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/wanted_frames.h"

#include "format/preamble.h"
#include "support/vector_math.h"

#include <algorithm>
#include <cmath>

namespace gr::otfs_window::kernel
{
namespace
{

constexpr float widest_window_range = 1e9f;

/*! The strongest symbol's power over the weakest's. */
float range_in_time(const Window& window)
{
    std::vector<float> powers(window.doppler_bins());
    for (int n = 0; n < window.doppler_bins(); ++n)
        powers[n] = energy(
            window.values().subspan(std::size_t(n) * window.delay_bins(), window.delay_bins()));
    const auto [least, most] = std::minmax_element(powers.begin(), powers.end());
    return *most / std::max(*least, *most / widest_window_range);
}

/*! The strongest cell's power over the lower quartile, if subcarriers differ at all. */
float range_in_frequency(const Window& window)
{
    if (window.is_time_only())
        return 1;
    std::vector<float> powers(window.values().size());
    add_power(window.values(), powers);
    std::sort(powers.begin(), powers.end());
    return powers.back() / std::max(powers[powers.size() / 4], powers.back() / widest_window_range);
}

} // namespace

WantedSignal wanted_frames(const FrameFormat& frame, const Window& tx_window, double max_offset_hz)
{
    const double rate_hz = frame.sample_rate_hz();
    WantedSignal wanted(rate_hz, rate_hz * frame.delay_bins() / frame.fft_size(), max_offset_hz);
    const int period = preamble_period(frame);
    wanted.block_len = WantedSignal::largest_block_len;
    while (wanted.block_len >
           std::max(8 * std::min(period, frame.symbol_len()), WantedSignal::least_block_len))
        wanted.block_len /= 2;
    wanted.steady_len = std::max(frame.symbol_len(), 64);
    wanted.longest_pulse_len =
        std::min(wanted.longest_pulse_len, std::max(frame.frame_len() / 3, period));

    // A lattice's pilots are as much like noise as the data are.
    const bool has_pilot = frame.pilot() != Pilot::none && !frame.has_lattice();
    const float pilot_energy = has_pilot ? float(std::pow(10, frame.pilot_db() / 10)) : 0;
    const float pilot_share = pilot_energy / (pilot_energy + float(frame.data_cell_count()));
    const float pilot_over_data = pilot_energy / float(std::max(frame.data_cell_count(), 1));
    const auto pilot_len = float(has_pilot ? frame.pilot_len() : 1);

    // A chirp's samples follow the channel's response, whose peaks reach 10 times its mean.
    const float pilot_crest = pilot_share * float(frame.delay_bins()) / pilot_len;
    wanted.peak_ratio = std::max(wanted.peak_ratio, 10 * pilot_crest) * range_in_time(tx_window);

    // The pilot repeats in each symbol. Its lines stand out if they are further apart than a group.
    const float line_spacing_bins = float(wanted.block_len) / float(frame.symbol_len());
    if (line_spacing_bins > 8)
        wanted.ripple_ratio *= 1 + pilot_over_data * line_spacing_bins / 16;
    wanted.ripple_ratio *= range_in_frequency(tx_window);

    // On a still channel with no carrier offset, the pilot looks like an image. Where its lines are
    // far enough apart to be left out, a few hundredths of it still leak between them.
    const float own_image =
        line_spacing_bins > 6 ? 0.04f * pilot_over_data : pilot_share / std::sqrt(pilot_len);
    wanted.least_image = std::max(0.02f, own_image);
    return wanted;
}

} // namespace gr::otfs_window::kernel
