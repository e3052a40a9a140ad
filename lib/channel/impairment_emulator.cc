// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/channel_emulator.h>

#include "channel/interferer_source.h"
#include "channel/multipath.h"
#include "support/require.h"
#include "support/simd.h"

#include <algorithm>

namespace gr::otfs_window
{

void Impairments::validate() const
{
    require_range("clock_offset_ppm", clock_offset_ppm, -1e4, 1e4);
    require_range("carrier_offset_hz", carrier_offset_hz, -1e12, 1e12);
    require_range("phase_noise_hz", phase_noise_hz, 0, 1e12);
    require_range("iq_gain_db", iq_gain_db, -20, 20);
    require_range("iq_phase_deg", iq_phase_deg, -45, 45);
    require_range("the magnitude of dc_offset", std::abs(dc_offset), 0, 1e9);
    require_range("spur_amplitude", spur_amplitude, 0, 1e9);
    require_range("spur_hz", spur_hz, -1e12, 1e12);
    require_range("the number of interferers", interferers.size(), 0, largest_interferer_count);
    for (const Interferer& interferer : interferers)
        interferer.validate();
    require_range("amplifier_saturation", amplifier_saturation, 0, 1e9);
    require_range("amplifier_smoothness", amplifier_smoothness, 0.5, 100);
    require_range("amplifier_phase_deg", amplifier_phase_deg, -180, 180);
}

namespace kernel
{
namespace
{

bool same_interferer(const Interferer& a, const Interferer& b)
{
    return a.kind == b.kind && a.amplitude == b.amplitude && a.frequency_hz == b.frequency_hz &&
           a.bandwidth_hz == b.bandwidth_hz && a.period_s == b.period_s && a.duty == b.duty;
}

} // namespace

struct ImpairmentEmulator::Parts {
    static constexpr int tile = SampleHistory::largest_tile;
    // Input time counts in units of 2⁻³² sample, so that it is exact.
    static constexpr int64_t one_sample = int64_t(1) << 32;

    bool resamples() const { return input_step != one_sample || input_fraction != 0; }
    void resample(const SampleHistory& input, int count);
    void amplify(int count);
    void advance_oscillator(int count);
    void restart_interferer(std::size_t index);
    void advance_interferers(int count);
    void distort(Samples out) const;

    double sample_rate_hz = 1;
    Impairments impairments;
    int64_t input_step = one_sample, input_time = 0, time = 0;
    uint32_t input_fraction = 0, phase_walk = 0;
    Tone carrier, spur;
    Random phase_noise{0}, interference_random{0};
    std::vector<InterfererSource> interferers;
    std::array<gr_complex, tile> interference{};
    std::array<float, tile> re{}, im{};
    std::array<uint32_t, tile> phases{};
};

void ImpairmentEmulator::Parts::resample(const SampleHistory& input, int count)
{
    if (!resamples()) {
        std::copy_n(input.at(input_time).re, count, re.begin());
        std::copy_n(input.at(input_time).im, count, im.begin());
        input_time += count;
        return;
    }
    vectorized([this, count, x = input.at(input_time - interpolator_centre),
                &interpolator = Interpolator::shared()] {
        for (int i = 0; i < count; ++i) {
            const int64_t place = input_fraction + i * input_step, first = place / one_sample;
            const InterpolatorTaps taps = interpolator.taps(uint32_t(place));
            // Four partial sums fill a register on every processor.
            float sum_re[4] = {}, sum_im[4] = {};
            for (int k = 0; k < interpolator_len; k += 4) {
#pragma omp simd
                for (int lane = 0; lane < 4; ++lane) {
                    sum_re[lane] += taps[k + lane] * x.re[first + k + lane];
                    sum_im[lane] += taps[k + lane] * x.im[first + k + lane];
                }
            }
            re[i] = (sum_re[0] + sum_re[2]) + (sum_re[1] + sum_re[3]);
            im[i] = (sum_im[0] + sum_im[2]) + (sum_im[1] + sum_im[3]);
        }
    });
    const int64_t place = input_fraction + count * input_step;
    input_time += place / one_sample;
    input_fraction = uint32_t(place);
}

// The gain is (1 + r^2p)^(−1/2p) at r times the saturation amplitude: C. Rapp, "Effects of
// HPA-nonlinearity on a 4-DPSK/OFDM-signal for a digital sound broadcasting system" (1991).
// The phase shift grows as r² / (1 + r²).
void ImpairmentEmulator::Parts::amplify(int count)
{
    if (impairments.amplifier_saturation == 0)
        return;
    vectorized([this, inverse = float(1 / std::max(impairments.amplifier_saturation, 1e-12)),
                p = float(impairments.amplifier_smoothness),
                shift_cycles = float(impairments.amplifier_phase_deg / 360), count] {
        // Whole vectors, so that no sample falls to a scalar remainder that rounds otherwise.
        for (int first = 0; first < count; first += 16) {
#pragma omp simd
            for (int i = first; i < first + 16; ++i) {
                const float x = re[i] * inverse, y = im[i] * inverse;
                const float drive = smaller(x * x + y * y + 1e-30f, 1e30f);
                const float log_drive = fast_log(drive);
                const float knee = fast_log(1 + fast_exp(-p * std::abs(log_drive))) / p;
                const float gain = fast_exp(-0.5f * (larger(log_drive, 0) + knee));
                const Phasor turn =
                    phasor_of(uint32_t(int32_t(shift_cycles * drive / (1 + drive) * 0x1p31f)) << 1);
                const float in_phase = gain * (re[i] * turn.re - im[i] * turn.im);
                im[i] = gain * (re[i] * turn.im + im[i] * turn.re);
                re[i] = in_phase;
            }
        }
    });
}

void ImpairmentEmulator::Parts::restart_interferer(std::size_t index)
{
    interferers[index].restart(interference_random.fork(index), time);
}

void ImpairmentEmulator::Parts::advance_interferers(int count)
{
    std::fill_n(interference.begin(), count, 0);
    for (InterfererSource& source : interferers)
        source.add_to(Samples(interference).first(count));
}

// A Lorentzian line of full width B is a random walk in phase of 2πB rad² a second.
void ImpairmentEmulator::Parts::advance_oscillator(int count)
{
    std::array<gr_complex, tile> steps_cycles;
    const double variance = impairments.phase_noise_hz / (2 * pi * sample_rate_hz);
    phase_noise.fill_gaussian(Samples(steps_cycles).first(count), float(2 * variance));
    for (int i = 0; i < count; ++i) {
        phases[i] = coarse(carrier.at(time + i)) + phase_walk;
        phase_walk += uint32_t(int64_t(steps_cycles[i].real() * 0x1p32f));
    }
}

void ImpairmentEmulator::Parts::distort(Samples out) const
{
    const auto q_branch = gr_complex(std::polar(std::pow(10.0, impairments.iq_gain_db / 20),
                                                impairments.iq_phase_deg * pi / 180));
    vectorized([this, out, q_branch, others = floats(interference.data()),
                dc = gr_complex(impairments.dc_offset),
                spur_amplitude = float(impairments.spur_amplitude)] {
        alignas(64) uint32_t spur_phases[tile];
        alignas(64) float y[2 * tile];
        for (int i = 0; i < tile; ++i)
            spur_phases[i] = coarse(spur.at(time + i));
#pragma omp simd
        for (int i = 0; i < tile; ++i) {
            const Phasor turn = phasor_of(phases[i]), tone = phasor_of(spur_phases[i]);
            const float in_phase = re[i] * turn.re - im[i] * turn.im + others[2 * i];
            const float quadrature = re[i] * turn.im + im[i] * turn.re + others[2 * i + 1];
            y[2 * i] = in_phase + dc.real() + spur_amplitude * tone.re;
            y[2 * i + 1] = quadrature * q_branch.real() + in_phase * q_branch.imag() + dc.imag() +
                           spur_amplitude * tone.im;
        }
        std::copy_n(y, 2 * out.size(), floats(out.data()));
    });
}

ImpairmentEmulator::ImpairmentEmulator(const Impairments& impairments, double sample_rate_hz,
                                       uint64_t seed)
    : StreamChannel(interpolator_len), d_parts(std::make_unique<Parts>())
{
    require_range("sample_rate_hz", sample_rate_hz, 1, 1e12);
    d_parts->sample_rate_hz = sample_rate_hz;
    set_impairments(impairments);
    ImpairmentEmulator::restart(seed);
}

ImpairmentEmulator::~ImpairmentEmulator() = default;

void ImpairmentEmulator::set_impairments(const Impairments& impairments)
{
    Parts& parts = *d_parts;
    impairments.validate();
    const double edge_hz = parts.sample_rate_hz / 2;
    const char* reason = "half the sample rate";
    require_range("carrier_offset_hz", impairments.carrier_offset_hz, -edge_hz, edge_hz, reason);
    require_range("phase_noise_hz", impairments.phase_noise_hz, 0, edge_hz, reason);
    require_range("spur_hz", impairments.spur_hz, -edge_hz, edge_hz, reason);
    std::vector<InterfererSource> sources;
    sources.reserve(impairments.interferers.size());
    for (const Interferer& interferer : impairments.interferers)
        sources.emplace_back(interferer, parts.sample_rate_hz);

    std::swap(parts.interferers, sources);
    for (std::size_t i = 0; i < parts.interferers.size(); ++i) {
        if (i < sources.size() &&
            same_interferer(impairments.interferers[i], parts.impairments.interferers[i]))
            parts.interferers[i] = std::move(sources[i]);
        else
            parts.restart_interferer(i);
    }
    const auto retune = [&parts](Tone& tone, double frequency_hz) {
        Tone next{0, phase_of(frequency_hz / parts.sample_rate_hz)};
        next.join(tone, parts.time);
        tone = next;
    };
    retune(parts.carrier, impairments.carrier_offset_hz);
    retune(parts.spur, impairments.spur_hz);
    parts.input_step = std::llround(Parts::one_sample / (1 + impairments.clock_offset_ppm * 1e-6));
    parts.impairments = impairments;
}

void ImpairmentEmulator::restart(uint64_t seed, uint64_t stream)
{
    restart_input();
    Parts& parts = *d_parts;
    parts.input_time = parts.time = 0;
    parts.input_fraction = parts.phase_walk = 0;
    parts.carrier.start = parts.spur.start = 0;
    parts.phase_noise = random_for(RandomPart::phase_noise, seed, stream);
    parts.interference_random = parts.phase_noise.fork(0);
    for (std::size_t i = 0; i < parts.interferers.size(); ++i)
        parts.restart_interferer(i);
}

std::size_t ImpairmentEmulator::outputs_before(int64_t input_time) const
{
    const Parts& parts = *d_parts;
    const int64_t samples = std::clamp<int64_t>(input_time - parts.input_time, 0, 1 << 30);
    const int64_t span = samples * Parts::one_sample - parts.input_fraction;
    return span <= 0 ? 0 : (span - 1) / parts.input_step + 1;
}

int ImpairmentEmulator::lookahead() const
{
    return d_parts->resamples() ? interpolator_len - 1 - interpolator_centre : 0;
}

int ImpairmentEmulator::echo_len() const { return d_parts->resamples() ? interpolator_centre : 0; }

int64_t ImpairmentEmulator::produce(Samples out)
{
    Parts& parts = *d_parts;
    while (!out.empty()) {
        const int count = std::min<std::size_t>(Parts::tile, out.size());
        parts.resample(input(), count);
        parts.amplify(count);
        parts.advance_oscillator(count);
        parts.advance_interferers(count);
        parts.distort(out.first(count));
        parts.time += count;
        out = out.subspan(count);
    }
    return parts.input_time;
}

} // namespace kernel
} // namespace gr::otfs_window
