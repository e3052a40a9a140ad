// SPDX-License-Identifier: GPL-3.0-or-later
#include "format/frame_burst.h"

#include "format/burst_format.h"
#include "support/fast_math.h"
#include "support/require.h"
#include "support/simd.h"
#include "support/vector_math.h"

#include <algorithm>
#include <cmath>

namespace gr::otfs_window::kernel
{
namespace
{

constexpr int burst_chirp_repeats = 4;
// "FB", then the format's version, then the symbol's value.
constexpr uint32_t trailer_seed = 0x46420100;

// With 16 tones, one trailer in eight of `paper-spa` is refused at 8 dB. A trailer's symbols also
// differ only outside the delays that they are scored over, so those may fill a third of a period.
int fewest_burst_tones(const FrameFormat& frame)
{
    return std::max(32, 3 * (frame.max_delay_bins() + 2));
}

/*! Modulo x⁴ + x + 1. */
uint32_t gf16_product(uint32_t a, uint32_t b)
{
    uint32_t product = 0;
    for (; b != 0; b >>= 1, a = a << 1 ^ (a & 8 ? 0x13 : 0))
        product ^= b & 1 ? a : 0;
    return product;
}

FrameFormat oversampled(const FrameFormat& frame, int oversampling)
{
    require(frame.pulse() == Pulse::rectangular,
            "a burst's frame needs pulse 'rectangular': ideal pulses have no samples");
    const int widest_fft = std::min(4 * frame.delay_bins(), FrameFormat::largest_fft_size);
    const char* reason = "the preamble needs a quarter of the band";
    require_range("fft_size", frame.fft_size(), frame.delay_bins(), widest_fft, reason);
    const int most_oversampling = widest_fft / frame.fft_size();
    require_range("oversampling", oversampling, 1, most_oversampling, reason);
    if (oversampling == 1)
        return frame;
    require(frame.prefix() == Prefix::cp, "oversampling needs a frame with prefix 'cp'");
    FrameSpec spec = frame.spec();
    spec.fft_size = oversampling * frame.fft_size();
    spec.prefix_len *= oversampling;
    spec.fractional_delay = true;
    return FrameFormat(spec);
}

} // namespace

uint32_t trailer_codeword(int frame_number)
{
    uint32_t codeword = 0;
    for (uint32_t point = 0; point < trailer_periods; ++point) {
        uint32_t value = 0;
        for (int shift = 12; shift >= 0; shift -= 4)
            value = gf16_product(value, point) ^ (frame_number >> shift & 15);
        codeword |= value << 4 * point;
    }
    return codeword;
}

FrameBurst::FrameBurst(const FrameFormat& given, int frames_per_burst, int oversampling)
    : frame(given), air(oversampled(given, oversampling)), frame_count(frames_per_burst),
      power(mean_frame_power(air)), preamble(air, burst_chirp_repeats, fewest_burst_tones(air)),
      preamble_samples(preamble.samples(power))
{
    require_range("frames_per_burst", frames_per_burst, 1,
                  std::min(largest_frame_count, largest_frames_len / air.frame_len()),
                  "a burst holds at most 1,024 frames and 4,194,304 samples of them");
    BatchFft to_time(1, preamble.period, BatchFft::each_row, BatchFft::inverse);
    for (int value = 0; value < trailer_alphabet; ++value) {
        symbol_bins.push_back(preamble.random_tones(trailer_seed + value));
        Buffer<gr_complex>& samples = symbol_samples.emplace_back(preamble.period);
        to_time.execute(symbol_bins.back().data(), samples.data());
        scale(samples, std::sqrt(power / preamble.tone_count), samples);
    }
}

void FrameBurst::write_trailer(int frame_number, Samples out) const
{
    const uint32_t codeword = trailer_codeword(frame_number);
    for (int i = 0; i < trailer_periods; ++i) {
        const Buffer<gr_complex>& samples = symbol_samples[codeword >> 4 * i & 15];
        std::copy(samples.begin(), samples.end(), out.begin() + i * preamble.period);
    }
}

float peak_component(ConstSamples samples)
{
    // Without their signs, floats are ordered as their bits are, with infinity and NaN on top.
    return same_bits<float>(vectorized([x = floats(samples.data()), count = 2 * samples.size()] {
        int32_t peak = 0;
#pragma omp simd reduction(max : peak)
        for (std::size_t i = 0; i < count; ++i)
            peak = std::max(peak, same_bits<int32_t>(x[i]) & 0x7fffffff);
        return peak;
    }));
}

FftSizeChanger::FftSizeChanger(const FrameFormat& from, const FrameFormat& to)
    : d_from(from), d_to(to), d_tf(from.cell_count())
{
}

void FftSizeChanger::convert(ConstSamples in, Samples out)
{
    if (in.size() == out.size()) {
        std::copy(in.begin(), in.end(), out.begin());
        return;
    }
    d_from.demodulate(in, d_tf);
    d_to.modulate(d_tf, out);
}

} // namespace gr::otfs_window::kernel
