// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/lattice/header_receiver.h"

#include <cmath>

namespace gr::otfs_window::kernel
{

HeaderReceiver::HeaderReceiver(const FrameFormat& frame, const DelaySpace& space, int antennas)
    : d_frame(frame), d_grid(frame), d_multicarrier(frame), d_work(frame.delay_bins(), 3)
{
    for (int i = 0; i < antennas; ++i)
        d_antennas.emplace_back(frame, space);
}

std::optional<BurstHeader> HeaderReceiver::decode()
{
    const int rows = d_grid.cells_per_symbol();
    ComplexLanes *response = d_work[0], *combined = d_work[1], *cells = d_work[2];
    for (std::size_t tile = 0; tile < d_spans.size(); ++tile) {
        std::fill_n(combined, d_work.rows(), ComplexLanes{});
        for (AntennaChannel& antenna : d_antennas) {
            antenna.fit.synthesize(tile, 0, 0, response);
            Lanes* noise = antenna.weights[tile];
            std::fill_n(noise, d_work.rows(), antenna.noise + antenna.fit.error_variances(tile));
            antenna.repair.raise_noise(tile, noise);
            vectorized([&, received = antenna.received[tile]] {
                // A QPSK axis at ±a/√2 has the soft value −2√2·a·y / noise.
                const float factor = -std::sqrt(8.f) * d_grid.amplitude();
                for (int m = 0; m < d_work.rows(); ++m)
                    combined[m] += factor / noise[m] * (conj(response[m]) * received[m]);
            });
        }
        d_grid.lattice(tile).extract(combined, cells);
        for (int lane = 0; lane < d_spans[tile].symbols; ++lane) {
            float* out = &d_soft_bits[2 * rows * (d_spans[tile].first_symbol + lane)];
            for (int row = 0; row < rows; ++row) {
                out[2 * row] = cells[row].re[lane];
                out[2 * row + 1] = cells[row].im[lane];
            }
        }
    }
    return d_grid.decode(d_soft_bits, d_decoder);
}

std::optional<BurstHeader> HeaderReceiver::read(Span<const ConstSamples> samples,
                                                const SymbolTiming& timing, int symbols)
{
    d_spans.clear();
    append_tiles(d_spans, symbols);
    d_soft_bits.resize(2 * std::size_t(symbols) * d_grid.cells_per_symbol());
    d_known = {d_spans, 1, {}, std::vector<const ComplexLanes*>(d_spans.size())};
    for (std::size_t tile = 0; tile < d_spans.size(); ++tile)
        d_known.lattices.push_back(&d_grid.lattice(tile));
    for (std::size_t i = 0; i < d_antennas.size(); ++i) {
        AntennaChannel& antenna = d_antennas[i];
        antenna.begin(samples[i], timing.first_sample, symbols);
        antenna.demodulate(d_multicarrier, d_known, d_spans.size(), timing);
        antenna.noise = 0.1f; // a start: each fit measures it
        antenna.restart_fit(antenna.first_prior(timing));
    }
    // The second fit knows the noise, and the third the channel's profile too.
    constexpr int rounds = 3;
    for (int round = 0; round < rounds; ++round) {
        for (AntennaChannel& antenna : d_antennas) {
            if (round > 1)
                antenna.fit.learn();
            antenna.fit_known_cells(round);
        }
        if (const std::optional<BurstHeader> header = decode())
            return header;
    }
    return {};
}

std::vector<BurstMeasures> HeaderReceiver::measures(const SymbolTiming& timing) const
{
    std::vector<BurstMeasures> each;
    for (const AntennaChannel& antenna : d_antennas)
        each.push_back(antenna.measures(timing, antenna.noise));
    return each;
}

} // namespace gr::otfs_window::kernel
