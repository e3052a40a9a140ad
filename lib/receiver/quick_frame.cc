// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/quick_frame.h"

#include <gnuradio/otfs_window/kernel/cell_layout.h>

#include "format/burst_format.h"
#include "receiver/needed_variance.h"

namespace gr::otfs_window::kernel
{
namespace
{

/*! A tile's rows start from the lowest frequency, which changes the sign of every other delay. */
float delay_sign(int column) { return float(1 - 2 * (column & 1)); }

/*! A LaneFft's time grows with each prime factor. At 73 it still gained on the other attempts. */
bool has_small_factors(int size)
{
    constexpr int largest_factor = 73;
    for (int factor = 2; factor <= largest_factor; ++factor) {
        while (size % factor == 0)
            size /= factor;
    }
    return size == 1;
}

} // namespace

std::unique_ptr<QuickFrame> QuickFrame::make(const LinkConfig& link)
{
    const FrameFormat& frame = link.frame();
    const bool has_defaults =
        (link.detector() == LinkDetector::automatic || link.detector() == LinkDetector::ep) &&
        link.estimator() == LinkEstimator::subspace && link.reestimations() > 0 &&
        link.tx_window().is_rectangular() && link.rx_window().is_rectangular();
    // Interference is not followed round the edge of the band, so there must be empty bins.
    const bool suits = frame.prefix() == Prefix::cp && !frame.has_lattice() &&
                       frame.channel_terms() > 1 && frame.delay_bins() % 2 == 0 &&
                       frame.fft_size() > frame.delay_bins() && frames_per_segment(frame) == 1 &&
                       has_small_factors(frame.delay_bins()) && has_small_factors(frame.fft_size());
    if (!has_defaults || !suits)
        return nullptr;
    auto design = SubspaceDesign::shared(frame);
    return design->quiet_time.rows > 0 ? std::make_unique<QuickFrame>(link, std::move(design))
                                       : nullptr;
}

QuickFrame::QuickFrame(const LinkConfig& link, std::shared_ptr<const SubspaceDesign> design)
    : d_frame(link.frame()), d_multicarrier(d_frame, &d_scratch),
      d_estimator(d_frame, std::move(design), &d_scratch),
      d_detector(d_frame, d_frame.delay_bins(), link.antennas(), &d_scratch),
      d_pilots(d_frame.delay_bins(), tile_count()), d_known(d_frame.delay_bins(), tile_count()),
      d_symbols(d_frame.data_cell_count())
{
    d_antennas.assign(link.antennas(),
                      {d_pilots, std::vector(TileEstimator::term_count, d_pilots)});
    Buffer<gr_complex> grid(d_frame.cell_count());
    CellLayout(d_frame).place(d_symbols, grid);
    for (int cell = 0; cell < d_frame.cell_count(); ++cell) {
        const int k = cell / d_frame.delay_bins(), l = cell % d_frame.delay_bins();
        d_known.values[k / lane_count][l].set(k % lane_count, delay_sign(l) * grid[cell]);
        d_known.unknown[k / lane_count][l][k % lane_count] = d_frame.is_data_cell(k, l);
        if (!d_frame.is_data_cell(k, l))
            continue;
        if (d_data_cells.empty() || d_data_cells.back() != cell - 1)
            d_data_runs.emplace_back(cell, 0);
        ++d_data_runs.back().second;
        d_data_cells.push_back(cell);
    }
    TilePrecoder precoder(d_frame.delay_bins(), true);
    for (int tile = 0; tile < tile_count(); ++tile)
        precoder.spread(d_known.values, d_frame.doppler_bins(), tile, d_pilots[tile]);
}

void QuickFrame::take_antenna(int antenna, ConstSamples samples, int first_sample,
                              TileMulticarrier::Correction correction)
{
    Antenna& own = d_antennas[antenna];
    for (int tile = 0; tile < tile_count(); ++tile) {
        const int first = tile * lane_count;
        d_multicarrier.demodulate(samples, first_sample + d_frame.symbol_start(first),
                                  std::min(lane_count, d_frame.doppler_bins() - first), correction,
                                  own.received[tile]);
    }
    d_estimator.estimate(own.received, own.channel);
}

void QuickFrame::synthesize(int term)
{
    for (Antenna& antenna : d_antennas) {
        for (int tile = 0; tile < tile_count(); ++tile)
            d_estimator.synthesize(antenna.channel, term, tile, antenna.terms[term][tile]);
    }
}

void QuickFrame::read_symbols()
{
    const int columns = d_frame.delay_bins();
    const ComplexTiles& estimates = d_detector.estimates();
    // The transforms are done, so their scratch space is free to hold the grid by Doppler bins.
    d_scratch.work.resize(std::max(d_scratch.work.size(), std::size_t(tile_count()) * columns));
    const Samples grid(reinterpret_cast<gr_complex*>(d_scratch.work.data()), d_frame.cell_count());
    for (int tile = 0; tile < tile_count(); ++tile)
        transpose_floats(estimates[tile]->re.data(), lane_count, 2 * columns, lane_count,
                         floats(&grid[std::size_t(tile) * lane_count * columns]), 2 * columns);
    gr_complex* symbols = d_symbols.data();
    for (const auto& [first, count] : d_data_runs) {
        vectorized([in = floats(&grid[first]), out = floats(symbols), count = count,
                    first = first] {
#pragma omp simd
            for (int i = 0; i < 2 * count; ++i) // a row has an even length, so cells alternate too
                out[i] = delay_sign(first + i / 2) * in[i];
        });
        symbols += count;
    }
}

void QuickFrame::equalize()
{
    synthesize(0);
    d_synthesized_terms = 0;
    d_tiles = d_detector.begin(d_frame.doppler_bins());
    for (int tile = 0; tile < tile_count(); ++tile) {
        d_tiles[tile].lattice = nullptr;
        d_tiles[tile].pilots = d_pilots[tile];
        for (std::size_t a = 0; a < d_antennas.size(); ++a) {
            const auto& [received, terms, channel] = d_antennas[a];
            d_tiles[tile].antennas[a] = {
                received[tile],
                {terms[0][tile], terms[1][tile], terms[2][tile]},
                Lanes{} + std::max(channel.fit.noise_variance + channel.fit.error_variance, 1e-5f),
                {channel.powers[1], channel.powers[2]}};
        }
    }
    d_detector.equalize();
    read_symbols();
}

void QuickFrame::set_known(ConstSamples symbols)
{
    for (std::size_t i = 0; i < std::max(symbols.size(), d_known_data); ++i) {
        const int k = d_data_cells[i] / d_frame.delay_bins(),
                  l = d_data_cells[i] % d_frame.delay_bins();
        const bool known = i < symbols.size();
        d_known.values[k / lane_count][l].set(k % lane_count,
                                              known ? delay_sign(l) * symbols[i] : 0.f);
        d_known.unknown[k / lane_count][l][k % lane_count] = !known;
    }
    d_known_data = symbols.size();
    d_known.count = d_frame.cell_count() - d_frame.data_cell_count() + int(d_known_data);
}

bool QuickFrame::refine(Modulation modulation, float wanted_variance, ConstSamples known)
{
    const float before = d_detector.variance();
    if (before <= wanted_variance)
        return false;
    set_known(known);
    while (d_synthesized_terms < d_detector.needed_terms())
        synthesize(++d_synthesized_terms);
    d_detector.refine(modulation, wanted_variance, &d_known);
    read_symbols();
    constexpr float least_gain = 1.1f; // 0.4 dB
    return before > least_gain * d_detector.variance();
}

ChannelMoments QuickFrame::moments(int antenna) const
{
    return channel_moments(d_frame, d_antennas[antenna].terms[0]);
}

} // namespace gr::otfs_window::kernel
