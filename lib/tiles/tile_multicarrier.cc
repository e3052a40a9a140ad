// SPDX-License-Identifier: GPL-3.0-or-later
#include "tiles/tile_multicarrier.h"

#include "support/require.h"

#include <cmath>

namespace gr::otfs_window::kernel
{

TileMulticarrier::TileMulticarrier(const FrameFormat& frame)
    : d_subcarriers(frame.delay_bins()), d_prefix_len(frame.prefix_len()),
      // Even for the transposes, and not a power of two, which would crowd the cache.
      d_padded_len((frame.fft_size() + 9) & ~1), d_fft(frame.fft_size()),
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
    transpose_floats(d_fft.inverse()->re.data(), lane_count, 2 * ((size + 1) & ~1),
                     (symbols + 3) & ~3, floats(d_symbols.data()), 2 * d_padded_len);
    for (int n = 0; n < symbols; ++n) {
        const gr_complex* symbol = &d_symbols[n * d_padded_len];
        samples = std::copy_n(symbol + size - d_prefix_len, d_prefix_len, samples);
        samples = std::copy_n(symbol, size, samples);
    }
}

void TileMulticarrier::demodulate(ConstSamples samples, int64_t first_sample, int symbols,
                                  Correction correction, ComplexLanes* tile)
{
    const int size = d_fft.size(), symbol_len = size + d_prefix_len, half = d_subcarriers / 2;
    if (first_sample < 0 ||
        first_sample + int64_t(symbols - 1) * symbol_len + size > int64_t(samples.size()))
        throw std::logic_error("a tile's symbols lie outside the burst's samples");
    const gr_complex* rows = &samples[first_sample];
    int row_len = symbol_len;
    if (first_sample + int64_t(lane_count) * symbol_len >= int64_t(samples.size())) {
        for (int n = 0; n < symbols; ++n)
            std::copy_n(rows + n * symbol_len, size, &d_symbols[n * d_padded_len]);
        rows = d_symbols.data();
        row_len = d_padded_len;
    }
    ComplexLanes* time = d_fft.input();
    transpose_floats(floats(rows), 2 * row_len, lane_count, 2 * ((size + 1) & ~1), time->re.data(),
                     lane_count);

    const double turn_rad = -2 * pi * correction.cycles_per_sample;
    ComplexLanes starts{};
    for (int n = 0; n < symbols; ++n)
        starts.set(n, gr_complex(std::polar(correction.gain / std::sqrt(double(size)),
                                            turn_rad * double(first_sample + n * symbol_len))));
    vectorized([&starts, time, size, step = std::polar(1.0, turn_rad)] {
        std::complex<double> phasor = 1;
        for (int t = 0; t < size; ++t, phasor *= step)
            time[t] = (gr_complex(phasor) * starts) * time[t];
    });
    const ComplexLanes* bins = d_fft.forward();
    std::copy_n(bins, half, std::copy_n(bins + size - half, half, tile));
}

} // namespace gr::otfs_window::kernel
