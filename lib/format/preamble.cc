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

Preamble::Preamble(const FrameFormat& frame, int repeats, int fewest_tones)
    : period(preamble_period(frame)), chirp_repeats(repeats),
      marker_repeats(marker_repeats_for(chirp_repeats))
{
    while (period * frame.delay_bins() < fewest_tones * frame.fft_size())
        period *= 2;
    tone_count = 2 * (period / 2 * frame.delay_bins() / frame.fft_size());
    chirp.resize(period);
    constexpr uint32_t marker_seed = 0x4d524b31;
    marker = random_tones(marker_seed);
    for (int k = -tone_count / 2; k < tone_count / 2; ++k)
        chirp[(k + period) % period] = std::polar(1.0, -pi * k * k / tone_count);
}

Buffer<gr_complex> Preamble::random_tones(uint32_t seed) const
{
    Buffer<gr_complex> tones(tone_count), bins(period);
    map_bits(Modulation::qpsk, Scrambler(2 * tone_count, seed).sequence(), tones);
    for (int i = 0; i < tone_count; ++i)
        bins[(i - tone_count / 2 + period) % period] = tones[i];
    return bins;
}

Buffer<gr_complex> Preamble::samples(float power) const
{
    Buffer<gr_complex> all(sample_count());
    BatchFft to_time(1, period, BatchFft::each_row, BatchFft::inverse);
    for (int repeat = 0; repeat < chirp_repeats + marker_repeats; ++repeat)
        to_time.execute((repeat < chirp_repeats ? chirp : marker).data(), &all[repeat * period]);
    scale(all, std::sqrt(power / tone_count), all);
    return all;
}

} // namespace gr::otfs_window::kernel
