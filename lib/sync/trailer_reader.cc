// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/trailer_reader.h"

#include "format/burst_format.h"
#include "waveform/subcarriers.h"

#include <cmath>

namespace gr::otfs_window::kernel
{
namespace
{

// A wrong number would spoil a measured error rate, whereas a refused burst is only missed. Two
// codewords differ in five symbols or more, and the winner must lead by this many standard
// deviations of the noise in five. On `paper`, oversampled twice, 12,000 weak or broken trailers
// then gave no wrong number, and 99% of whole ones were read at an SNR of −2 dB.
constexpr float least_lead_sigmas = 5;

} // namespace

TrailerReader::TrailerReader(const FrameBurst& burst)
    : d_correlator(burst.preamble), d_symbol_bins(burst.symbol_bins),
      d_delay_reach(std::min((delay_window_len(burst.air) + 1) / 2 +
                                 int(std::ceil(burst.air.samples_per_delay_bin())),
                             burst.preamble.period / 3)),
      d_doppler_reach(int(std::lround(burst.air.max_doppler_bins() * burst.air.doppler_bin_hz() *
                                      burst.preamble.period / burst.air.sample_rate_hz()))),
      d_bins(burst.preamble.period)
{
    d_doppler_reach = std::min(d_doppler_reach, 1);
    for (int byte = 0; byte < 256; ++byte) {
        d_low_codewords[byte] = trailer_codeword(byte);
        d_high_codewords[byte] = trailer_codeword(byte << 8);
    }
}

// In standard deviations of what noise scores, apart from a constant.
TrailerReader::Scores TrailerReader::score(ConstSamples period)
{
    const float tones = d_correlator.preamble().tone_count, size = period.size();
    const float lags = (2 * d_delay_reach + 1) * (2 * d_doppler_reach + 1);
    const float deviation = std::sqrt(lags * size / tones);
    d_correlator.whiten(period, d_bins);
    Scores scores{};
    for (int value = 0; value < trailer_alphabet; ++value) {
        for (int shift = -d_doppler_reach; shift <= d_doppler_reach; ++shift) {
            const ConstSamples delays = d_correlator.correlate(d_bins, d_symbol_bins[value], shift);
            scores[value] += (energy(delays.first(d_delay_reach + 1)) +
                              energy(delays.subspan(delays.size() - d_delay_reach))) /
                             (tones * deviation);
        }
    }
    return scores;
}

std::optional<int> TrailerReader::read(ConstSamples samples)
{
    // Each byte of a codeword is two symbols.
    std::array<std::array<float, 256>, trailer_periods / 2> pairs{};
    for (std::size_t i = 0; i < pairs.size(); ++i) {
        const Scores first = score(row_of(samples, 2 * i, d_bins.size()));
        const Scores second = score(row_of(samples, 2 * i + 1, d_bins.size()));
        for (int byte = 0; byte < 256; ++byte)
            pairs[i][byte] = first[byte & 15] + second[byte >> 4];
    }
    float best = 0, runner_up = 0;
    int best_number = 0;
    for (int number = 0; number < frame_number_modulus; ++number) {
        const uint32_t word = d_low_codewords[number & 255] ^ d_high_codewords[number >> 8];
        const float total = (pairs[0][word & 255] + pairs[1][word >> 8 & 255]) +
                            (pairs[2][word >> 16 & 255] + pairs[3][word >> 24]);
        if (total <= runner_up)
            continue;
        runner_up = std::min(total, best);
        if (total > best) {
            best = total;
            best_number = number;
        }
    }
    if (!(best - runner_up > least_lead_sigmas * std::sqrt(5.f)))
        return {};
    return best_number;
}

} // namespace gr::otfs_window::kernel
