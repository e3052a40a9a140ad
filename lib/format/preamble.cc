// SPDX-License-Identifier: GPL-3.0-or-later
#include "format/preamble.h"

#include <gnuradio/otfs_window/kernel/constellation.h>
#include <gnuradio/otfs_window/kernel/fft.h>

#include "format/burst_format.h"
#include "support/require.h"
#include "support/vector_math.h"

#include <algorithm>
#include <cmath>

namespace gr::otfs_window::kernel
{

int preamble_period(const FrameFormat& frame)
{
    // Longer than the echoes, and long enough to give the carrier within a fraction of a
    // subcarrier.
    const int shortest = std::max(
        {2 * delay_window_len(frame), frame.fft_size() / 8, std::min(frame.fft_size(), 128)});
    int period = 64;
    while (period < shortest)
        period *= 2;
    return period;
}

Preamble::Preamble(const LinkConfig& link)
    : period(preamble_period(link.frame())),
      tone_count(2 * (period / 2 * link.frame().delay_bins() / link.frame().fft_size())),
      chirp_repeats(link.preamble_repeats()), marker_repeats(marker_repeats_for(chirp_repeats)),
      chirp(period), marker(period)
{
    constexpr uint32_t marker_seed = 0x4d524b31;
    std::vector<gr_complex> marker_tones(tone_count);
    map_bits(Modulation::qpsk, Scrambler(2 * tone_count, marker_seed).sequence(), marker_tones);
    for (int i = 0; i < tone_count; ++i) {
        const int k = i - tone_count / 2, bin = (k + period) % period;
        chirp[bin] = std::polar(1.0, -pi * k * k / tone_count);
        marker[bin] = marker_tones[i];
    }
}

Buffer<gr_complex> Preamble::samples(float power) const
{
    Buffer<gr_complex> all(std::size_t(chirp_repeats + marker_repeats) * period);
    BatchFft to_time(1, period, BatchFft::each_row, BatchFft::inverse);
    for (int repeat = 0; repeat < chirp_repeats + marker_repeats; ++repeat)
        to_time.execute((repeat < chirp_repeats ? chirp : marker).data(), &all[repeat * period]);
    scale(all, std::sqrt(power / tone_count), all);
    return all;
}

} // namespace gr::otfs_window::kernel
