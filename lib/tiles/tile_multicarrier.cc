// SPDX-License-Identifier: GPL-3.0-or-later
#include "tiles/tile_multicarrier.h"

#include "support/require.h"
#include "support/rotation.h"

#include <cmath>
#include <cstring>
#include <utility>

namespace gr::otfs_window::kernel
{

TileMulticarrier::TileMulticarrier(const FrameFormat& frame, FftScratch* scratch)
    : d_subcarriers(frame.delay_bins()), d_prefix_len(frame.prefix_len()),
      // Even for the transposes, and not a power of two, which would crowd the cache.
      d_padded_len((frame.fft_size() + 9) & ~1), d_fft(frame.fft_size(), scratch),
      d_lone_fft(1, frame.fft_size(), BatchFft::each_row, BatchFft::forward),
      d_symbols(lane_count * d_padded_len)
{
}

void TileMulticarrier::modulate(const ComplexLanes* tile, int symbols, float gain,
                                gr_complex* samples)
{
    const int size = d_fft.size(), half = d_subcarriers / 2;
    vectorized([=, bins = d_fft.input(), factor = gain / std::sqrt(float(size))] {
        for (int i = 0; i < half; ++i) {
            bins[size - half + i] = factor * tile[i];
            bins[i] = factor * tile[half + i];
        }
        std::fill(bins + half, bins + size - half, ComplexLanes{});
    });
    const int symbol_len = size + d_prefix_len;
    const bool fits_exactly = symbols % 4 == 0 && size % 2 == 0; // as the transposition needs
    transpose_floats(d_fft.inverse()->re.data(), lane_count, 2 * ((size + 1) & ~1),
                     (symbols + 3) & ~3,
                     floats(fits_exactly ? samples + d_prefix_len : d_symbols.data()),
                     2 * (fits_exactly ? symbol_len : d_padded_len));
    for (int n = 0; n < symbols; ++n, samples += symbol_len) {
        if (!fits_exactly)
            std::copy_n(&d_symbols[n * d_padded_len], size, samples + d_prefix_len);
        std::copy_n(samples + size, d_prefix_len, samples);
    }
}

void TileMulticarrier::demodulate_one_by_one(ConstSamples samples, int64_t first_sample,
                                             int symbols, Correction correction, ComplexLanes* tile)
{
    const int size = d_fft.size(), half = d_subcarriers / 2;
    const Rotation rotation(-correction.cycles_per_sample);
    const Samples time = Samples(d_symbols).first(size),
                  bins = Samples(d_symbols).subspan(d_padded_len, size);
    std::memset(static_cast<void*>(tile), 0, d_subcarriers * sizeof *tile);
    for (int n = 0; n < symbols; ++n) {
        const int64_t first = first_sample + int64_t(n) * (size + d_prefix_len);
        rotation.apply(samples.subspan(first), time, correction.gain / std::sqrt(float(size)),
                       int(first));
        d_lone_fft.execute(time.data(), bins.data());
        for (int m = 0; m < d_subcarriers; ++m)
            tile[m].set(n, bins[m < half ? size - half + m : m - half]);
    }
}

void TileMulticarrier::demodulate(ConstSamples samples, int64_t first_sample, int symbols,
                                  Correction correction, ComplexLanes* tile)
{
    const int size = d_fft.size(), symbol_len = size + d_prefix_len;
    if (first_sample < 0 ||
        first_sample + int64_t(symbols - 1) * symbol_len + size > int64_t(samples.size()))
        throw std::logic_error("a tile's symbols lie outside the burst's samples");
    if (symbols <= most_lone_symbols)
        return demodulate_one_by_one(samples, first_sample, symbols, correction, tile);
    const gr_complex* rows = &samples[first_sample];
    int row_len = symbol_len;
    // Every lane is read, and to an even length.
    if (first_sample + int64_t(lane_count - 1) * symbol_len + size + size % 2 >
        int64_t(samples.size())) {
        for (int n = 0; n < symbols; ++n)
            std::copy_n(rows + n * symbol_len, size, &d_symbols[n * d_padded_len]);
        rows = d_symbols.data();
        row_len = d_padded_len;
    }
    const double turn_rad = -2 * pi * correction.cycles_per_sample;
    ComplexLanes starts{};
    std::complex<double> phasor =
        std::polar(correction.gain / std::sqrt(double(size)), turn_rad * double(first_sample));
    const std::complex<double> symbol_step = std::polar(1.0, turn_rad * symbol_len);
    for (int n = 0; n < symbols; ++n, phasor *= symbol_step)
        starts.set(n, gr_complex(phasor));

    // A few rows at a time, so that they are turned while they are in the first-level cache.
    constexpr int run_len = 64;
    std::array<gr_complex, run_len> turns;
    const std::complex<double> step = std::polar(1.0, turn_rad);
    phasor = 1;
    for (gr_complex& turn : turns)
        turn = gr_complex(std::exchange(phasor, phasor * step));
    std::complex<double> run_start = 1;
    for (int first = 0; first < size; first += run_len, run_start *= phasor) {
        const int count = std::min(run_len, size - first);
        ComplexLanes* time = d_fft.input() + first;
        transpose_floats(floats(rows + first), 2 * row_len, lane_count, 2 * ((count + 1) & ~1),
                         time->re.data(), lane_count);
        vectorized([&, time, count] {
            const ComplexLanes factors = gr_complex(run_start) * starts;
            for (int t = 0; t < count; ++t)
                time[t] = (turns[t] * factors) * time[t];
        });
    }
    d_fft.forward_band(d_subcarriers, tile);
}

} // namespace gr::otfs_window::kernel
