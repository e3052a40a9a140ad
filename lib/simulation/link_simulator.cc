// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/constellation.h>
#include <gnuradio/otfs_window/kernel/frame_channel.h>
#include <gnuradio/otfs_window/kernel/random.h>
#include <gnuradio/otfs_window/kernel/transforms.h>

#include "estimation/guard_noise.h"
#include "simulation/modem.h"
#include "simulation/own_algorithms.h"
#include "support/require.h"
#include "support/vector_math.h"
#include "waveform/lattice_cells.h"

#include <ctime>
#include <deque>

namespace gr::otfs_window::kernel
{
namespace
{

double thread_cpu_seconds()
{
    timespec now{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
}

void draw_bits(uint64_t seed, uint64_t frame_index, Span<uint8_t> bits)
{
    Random(seed, frame_index).fill_bits(bits);
}

std::unique_ptr<SimulatedModem> make_modem(const SimulationSpec& spec)
{
    require(!spec.ofdm || !spec.precoding, "give ofdm or precoding, not both");
    if (spec.precoding)
        return make_precoded_modem(spec);
    return spec.ofdm ? make_ofdm_modem(spec) : make_otfs_modem(spec);
}

Schedule simulated_schedule(const SimulationSpec& spec)
{
    require_range("reestimations", spec.reestimations, 0, 100);
    require(spec.antennas == 1 || !(spec.ofdm || spec.precoding || spec.own ||
                                    spec.optimal_tx_window || spec.genie_pilot),
            "several antennas cannot go with OFDM, a precoding, an own algorithm, the optimal "
            "window or genie_pilot");
    require_range("turbo_passes", spec.turbo_passes, 0, 100);
    require(spec.turbo_passes == 0 || spec.code_rate != CodeRate::none,
            "turbo_passes needs a code_rate: it feeds the decoder's output back");
    const bool refines =
        spec.csi == SimulationSpec::Csi::subspace || (spec.own && spec.own->reestimates);
    return detector_feedback_schedule(refines ? spec.reestimations : 0)
        .then({Attempt::Detection::exact, refines, true}, spec.turbo_passes);
}

} // namespace

struct LinkSimulator::Parts {
    struct OtherAntenna {
        OtherAntenna(const FrameFormat& frame, const ChannelModel& model)
            : channel(frame, model), truth(frame), tf(frame.cell_count())
        {
        }
        FrameChannel channel;
        ChannelState truth;
        Buffer<gr_complex> tf;
    };

    explicit Parts(const SimulationSpec& spec);
    void draw(uint64_t seed, uint64_t frame_index);
    void send();
    void set_snr(double snr_db);
    void pass_channel(FrameChannel& through, uint64_t seed, uint64_t frame_index, Samples out);
    void receive(Tally& tally);
    void score_estimate(const ChannelState& estimate, Tally& tally);

    const FrameFormat frame;
    const Modulation modulation;
    const std::unique_ptr<SimulatedModem> modem;
    const FrameReceiver receiver;
    MessagePlan plan;
    LdpcEncoder encoder;
    MessageDecoder decoder;
    FrameChannel channel;
    std::deque<OtherAntenna> others;
    std::optional<ImpairmentEmulator> amplifier, impairments;
    Multicarrier multicarrier;
    SymplecticFft symplectic;

    ChannelState truth;
    Buffer<uint8_t> message, coded;
    Buffer<float> soft_bits;
    Buffer<gr_complex> symbols, tf, samples, impaired;
};

LinkSimulator::Parts::Parts(const SimulationSpec& spec)
    : frame(spec.frame), modulation(spec.modulation), modem(make_modem(spec)),
      receiver(simulated_schedule(spec)), channel(frame, spec.channel), multicarrier(frame),
      symplectic(bare_grid(frame)), truth(frame),
      coded(modem->symbol_count() * bits_per_symbol(modulation)), soft_bits(coded.size()),
      symbols(modem->symbol_count()), tf(frame.cell_count()), samples(frame.frame_len()),
      impaired(frame.frame_len())
{
    if (spec.code_rate != CodeRate::none)
        plan.code = LdpcCode::filling(coded.size(), spec.code_rate, modulation);
    plan.coded_bits = coded.size();
    plan.message_bits = plan.code ? plan.code->message_bits() : plan.coded_bits;
    plan.modulation = modulation;
    message.resize(plan.message_bits);
    for (int i = 1; i < spec.antennas; ++i)
        others.emplace_back(frame, spec.channel);
    if (spec.impairments) {
        require(frame.pulse() == Pulse::rectangular,
                "a radio's impairments act on samples, so pulse must be 'rectangular'");
        // The amplifier is the transmitter's: it sees neither the fading nor the noise.
        Impairments sender, receiver = *spec.impairments;
        std::swap(sender.amplifier_saturation, receiver.amplifier_saturation);
        sender.amplifier_smoothness = receiver.amplifier_smoothness;
        sender.amplifier_phase_deg = receiver.amplifier_phase_deg;
        if (sender.amplifier_saturation != 0)
            amplifier.emplace(sender, frame.sample_rate_hz());
        impairments.emplace(receiver, frame.sample_rate_hz());
    }
}

void LinkSimulator::Parts::draw(uint64_t seed, uint64_t frame_index)
{
    draw_bits(seed, frame_index, message);
    channel.draw(seed, frame_index);
    channel.describe(truth);
    send();
    uint64_t own_seed = seed;
    for (OtherAntenna& antenna : others) {
        own_seed = Random(own_seed).next();
        antenna.channel.draw(own_seed, frame_index);
        antenna.channel.describe(antenna.truth);
        pass_channel(antenna.channel, seed, frame_index, antenna.tf);
    }
    pass_channel(channel, seed, frame_index, tf);
}

void LinkSimulator::Parts::set_snr(double snr_db)
{
    channel.set_noise_variance(noise_variance_for(snr_db));
    for (OtherAntenna& antenna : others)
        antenna.channel.set_noise_variance(noise_variance_for(snr_db));
}

void LinkSimulator::Parts::send()
{
    encode_message(plan, encoder, message, coded);
    map_bits(modulation, coded, symbols);
    modem->transmit(symbols, truth, tf);
}

void LinkSimulator::Parts::pass_channel(FrameChannel& through, uint64_t seed, uint64_t frame_index,
                                        Samples out)
{
    if (frame.pulse() == Pulse::ideal)
        return through.apply(tf, out);
    multicarrier.modulate(tf, samples);
    if (amplifier) {
        amplifier->restart(seed);
        amplifier->apply(samples, impaired);
    }
    through.apply(amplifier ? impaired : samples, samples);
    if (impairments) {
        impairments->restart(~seed, frame_index);
        impairments->apply(samples, impaired);
    }
    multicarrier.demodulate(impairments ? impaired : samples, out);
}

void LinkSimulator::Parts::receive(Tally& tally)
{
    const double start_s = thread_cpu_seconds();
    decoder.begin(plan);
    for (std::size_t i = 0; i < others.size(); ++i)
        modem->add_antenna(int(i) + 1, others[i].tf, others[i].truth);
    receiver.receive(modem->receive(tf, truth), soft_bits, &decoder);
    tally.receiver_seconds += thread_cpu_seconds() - start_s;

    int wrong = 0;
    for (std::size_t i = 0; i < message.size(); ++i)
        wrong += message[i] != decoder.message()[i];
    ++tally.frames;
    tally.frame_errors += wrong > 0;
    tally.bit_errors += wrong;
    tally.squared_bit_errors += double(wrong) * wrong;
    if (const ChannelState& used = modem->used_channel(); &used != &truth)
        score_estimate(used, tally);
}

void LinkSimulator::Parts::score_estimate(const ChannelState& estimate, Tally& tally)
{
    // Term 0 comes last, to leave its error in `tf`.
    for (int p = frame.channel_terms() - 1; p >= 0; --p) {
        combine(1, estimate.term(p), -1, truth.term(p), tf);
        tally.response_error += energy(tf) / tf.size();
    }
    modem->apply_windows(tf);
    symplectic.sfft(tf, tf);
    const int rows = frame.doppler_bins(), reach = pilot_reach_bins(frame);
    double error = 0;
    for (int k = -reach; k <= reach; ++k) {
        const std::size_t first = (k + rows) % rows * frame.delay_bins();
        error += energy(Samples(tf).subspan(first, frame.max_delay_bins() + 1)) / tf.size();
    }
    tally.channel_error += error;
    tally.squared_channel_error += error * error;
}

LinkSimulator::LinkSimulator(const SimulationSpec& spec) : d_parts(std::make_unique<Parts>(spec)) {}

LinkSimulator::~LinkSimulator() = default;

int LinkSimulator::message_bits() const { return d_parts->message.size(); }

double LinkSimulator::energy_per_bit() const
{
    return d_parts->modem->frame_energy() / message_bits();
}

void LinkSimulator::draw_message(uint64_t seed, uint64_t frame_index, Span<uint8_t> bits) const
{
    require_size("the message", bits.size(), message_bits());
    draw_bits(seed, frame_index, bits);
}

Tally LinkSimulator::run(double snr_db, uint64_t seed, uint64_t first_frame, int frames)
{
    Parts& parts = *d_parts;
    parts.set_snr(snr_db);
    Tally tally;
    for (int i = 0; i < frames; ++i) {
        parts.draw(seed, first_frame + i);
        parts.receive(tally);
    }
    return tally;
}

void LinkSimulator::draw_frame(double snr_db, uint64_t seed, uint64_t frame_index)
{
    Parts& parts = *d_parts;
    parts.set_snr(snr_db);
    parts.draw(seed, frame_index);
    if (const Window* window = parts.modem->rx_window())
        window->apply(parts.tf, parts.tf);
}

SimulatedFrame LinkSimulator::current_frame() const
{
    const Parts& parts = *d_parts;
    return {parts.message,
            parts.coded,
            parts.symbols,
            parts.tf,
            parts.truth,
            parts.channel.paths(),
            parts.modem->tx_window(),
            parts.modem->rx_window()};
}

} // namespace gr::otfs_window::kernel
