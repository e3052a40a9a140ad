// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/interferer_source.h"

#include "support/overlap_window.h"
#include "support/require.h"

#include <algorithm>

namespace gr::otfs_window
{

void Interferer::validate() const
{
    require_range("an interferer's amplitude", amplitude, 0, 1e9);
    require_range("an interferer's frequency_hz", frequency_hz, -1e12, 1e12);
    require_range("an interferer's bandwidth_hz", bandwidth_hz, 0, 1e12);
    require_range("an interferer's period_s", period_s, 1e-12, 1e6);
    require_range("an interferer's duty", duty, 0, 1);
    require(bandwidth_hz > 0 || kind == InterfererKind::noise,
            "an fsk or sweep interferer needs a bandwidth_hz above 0");
    require(bandwidth_hz > 0 || frequency_hz == 0,
            "a noise interferer with a frequency_hz needs a bandwidth_hz too");
}

namespace kernel
{
namespace
{

/*! Enough for 64 bins in the band, so that its edges are steep; 2 where no FFT is needed. */
int noise_block_len(const Interferer& interferer, double sample_rate_hz)
{
    if (interferer.kind != InterfererKind::noise)
        return 2;
    int length = 4096;
    while (interferer.bandwidth_hz > 0 && length < 1 << 16 &&
           length * interferer.bandwidth_hz < 64 * sample_rate_hz)
        length *= 2;
    return length;
}

} // namespace

InterfererSource::InterfererSource(const Interferer& interferer, double sample_rate_hz)
    : d_kind(interferer.kind), d_amplitude(float(interferer.amplitude)),
      d_centre_cycles(interferer.frequency_hz / sample_rate_hz),
      d_width_cycles(interferer.bandwidth_hz > 0 ? interferer.bandwidth_hz / sample_rate_hz : 1),
      d_period_len(interferer.period_s * sample_rate_hz), d_duty(interferer.duty),
      d_window(overlap_window(noise_block_len(interferer, sample_rate_hz), 4)),
      d_fft(1, int(d_window.size()), BatchFft::each_row, BatchFft::inverse),
      d_spectrum(d_window.size()), d_earlier_block(d_window.size()), d_later_block(d_window.size())
{
    require_range("an interferer's |frequency_hz| + bandwidth_hz / 2",
                  std::abs(interferer.frequency_hz) + interferer.bandwidth_hz / 2, 0,
                  sample_rate_hz / 2 * (1 + 1e-9), "half the sample rate");
    if (d_kind == InterfererKind::sweep || d_duty < 1)
        require_range("an interferer's period_s", interferer.period_s, 1 / sample_rate_hz, 1e6,
                      "at least one sample");
}

void InterfererSource::restart(const Random& random, int64_t time)
{
    d_values = random.fork(0);
    d_pulse_places = random.fork(1);
    Random start = random.fork(2);
    d_phase = start.next();
    d_start_share = start.uniform();
    d_time = time;
    d_symbol = d_period = d_block = -1;
}

gr_complex InterfererSource::advance_carrier(double cycles_per_sample)
{
    const Phasor value = phasor_of(coarse(d_phase));
    d_phase += Phase(int64_t(cycles_per_sample * 0x1p62)) << 2;
    return {value.re, value.im};
}

// By Carson's rule, a modulation index of 1 takes twice the symbol rate.
gr_complex InterfererSource::next_keyed()
{
    const auto symbol = int64_t(double(d_time) * d_width_cycles / 2 + d_start_share);
    if (symbol != d_symbol) {
        d_symbol = symbol;
        d_values.seek(symbol);
        d_deviation_cycles = (d_values.next() & 1 ? 0.25 : -0.25) * d_width_cycles;
    }
    return advance_carrier(d_centre_cycles + d_deviation_cycles);
}

gr_complex InterfererSource::next_swept()
{
    const double periods = double(d_time) / d_period_len + d_start_share;
    const double place = std::abs(2 * (periods - std::floor(periods)) - 1) - 0.5;
    return advance_carrier(d_centre_cycles + place * d_width_cycles);
}

void InterfererSource::draw_noise_block(int64_t block)
{
    const int length = int(d_spectrum.size());
    const int count = std::clamp(int(std::lround(d_width_cycles * length)), 1, length);
    const int first = int(std::lround(d_centre_cycles * length - (count - 1) / 2.0));
    std::fill(d_spectrum.begin() + count, d_spectrum.end(), 0);
    d_values.seek(uint64_t(block) * length);
    d_values.fill_gaussian(Samples(d_spectrum).first(count), 1.f / float(count));
    std::rotate(d_spectrum.begin(), d_spectrum.end() - (first + length) % length, d_spectrum.end());
    std::swap(d_earlier_block, d_later_block);
    d_fft.execute(d_spectrum.data(), d_later_block.data());
    d_block = block;
}

// Blocks with random spectra, each fading in as the one before fades out.
gr_complex InterfererSource::next_noise()
{
    const auto half = int64_t(d_window.size() / 2);
    if (d_block < 0 || d_time >= d_block * half) {
        const int64_t block = d_time / half + 1;
        if (d_block != block - 1)
            draw_noise_block(block - 1);
        draw_noise_block(block);
    }
    const int64_t t = d_time - (d_block - 1) * half;
    return d_window[t] * d_later_block[t] + d_window[t + half] * d_earlier_block[t + half];
}

bool InterfererSource::is_on()
{
    if (d_duty == 1)
        return true;
    const double offset = d_start_share * d_period_len;
    const auto period = int64_t((double(d_time) + offset) / d_period_len);
    if (period != d_period) {
        d_period = period;
        d_pulse_places.seek(period);
        const double first =
            (double(period) + d_pulse_places.uniform(0, 1 - d_duty)) * d_period_len - offset;
        d_pulse_first = int64_t(std::ceil(first));
        d_pulse_end = int64_t(std::ceil(first + d_duty * d_period_len));
    }
    return d_time >= d_pulse_first && d_time < d_pulse_end;
}

void InterfererSource::add_to(Samples out)
{
    for (gr_complex& sample : out) {
        if (is_on()) {
            sample += d_amplitude * (d_kind == InterfererKind::fsk     ? next_keyed()
                                     : d_kind == InterfererKind::sweep ? next_swept()
                                                                       : next_noise());
        }
        ++d_time;
    }
}

} // namespace kernel
} // namespace gr::otfs_window
