// SPDX-License-Identifier: GPL-3.0-or-later
/*! \file
 * Random samples never get past the preamble search, so the input is a script that chooses a link
 * of either air format, builds its streams from real bursts and then damages them. The receiver
 * must deliver only what was sent, keep its counters consistent, and still decode a clean burst
 * afterwards.
 */
#include <gnuradio/otfs_window/kernel/packet_receiver.h>
#include <gnuradio/otfs_window/kernel/packet_transmitter.h>

#include "../script.h"

#include <cmath>
#include <random>
#include <set>
#include <stdexcept>

namespace
{
using namespace gr::otfs_window;
using fuzz::expect;
using fuzz::Script;
using Payload = std::vector<uint8_t>;
using Stream = std::vector<gr_complex>;

constexpr int most_steps = 12;

/*! Small for speed, with the pilots and the empty band edges of the radio presets. */
FrameFormat small_frame(int air_format)
{
    FrameSpec spec;
    spec.doppler_bins = 8;
    spec.delay_bins = 48;
    spec.fft_size = 64;
    spec.prefix_len = 8;
    spec.max_doppler_bins = 1;
    spec.max_delay_bins = 5;
    if (air_format == 2) {
        spec.pilot = Pilot::lattice;
        spec.pilot_len = 6;
        spec.prefix_len = 10; // enough for the transmitter to shape its edges
    } else {
        spec.pilot = Pilot::spread;
        spec.pilot_db = 22;
        spec.pilot_len = 9;
        spec.full_guard = true;
    }
    return FrameFormat(spec);
}

LinkConfig receiving_link(Script& script)
{
    const int air_format = script.byte() % 3 == 0 ? 1 : 2;
    LinkSpec spec;
    spec.antennas = std::array{1, 1, 1, 1, 2, 2, 2, 4}[script.byte() % 8];
    spec.conditioning = script.byte() % 4 != 3;
    spec.spreading = air_format == 1 || script.byte() % 4 != 3;
    return LinkConfig(small_frame(air_format), spec);
}

class Trial
{
public:
    Trial(const LinkConfig& link, int threads)
        : d_link(link), d_streams(link.antennas()),
          d_receiver(
              link,
              [this](ReceivedPacket&& packet) { d_received.push_back(std::move(packet.payload)); },
              threads)
    {
        d_receiver.set_monitoring(true);
        d_receiver.set_reporter([this](BurstReport&&) { ++d_reports; }, true);
    }

    void step(Script& script)
    {
        const std::size_t start = script.below(length());
        const std::size_t end = start + script.below(length() - start + 1);
        const unsigned action = length() == 0 ? script.byte() % 2 : script.byte() % 8;
        if (action == 1 && d_link.air_format() == 2) {
            append_message(script);
        } else if (action <= 1) {
            append_packets(script);
        } else if (action == 2) {
            for (Stream& stream : d_streams)
                stream.erase(stream.begin() + long(start), stream.begin() + long(end));
        } else if (action == 3) {
            feed(1 + script.below(3000));
            if (script.byte() % 2)
                d_receiver.mark_gap();
        } else {
            Stream& stream = d_streams[script.byte() % d_streams.size()];
            damage(script, action, {stream.data() + start, end - start});
        }
    }

    void conclude()
    {
        feed(4096);
        for (Stream& stream : d_streams)
            stream.resize(std::size_t(8) * d_link.frame().frame_len());
        kernel::PacketTransmitter transmitter(d_link);
        const Payload last = new_payload(20);
        transmitter.begin(last, d_sequence);
        append_burst(transmitter);
        feed(4096);
        d_receiver.finish();

        for (const Payload& payload : d_received)
            expect(d_sent.count(payload) == 1, "only what was sent is delivered");
        expect(!d_received.empty() && d_received.back() == last, "a clean burst still decodes");
        const ReceiverCounters n = d_receiver.counters();
        expect(n.packets == d_received.size(), "every packet is counted");
        expect(n.preambles == n.header_errors + n.crc_errors + n.truncated + n.good_bursts,
               "every preamble is accounted for");
        expect(n.preambles == d_reports, "every preamble is reported");
    }

private:
    std::size_t length() const { return d_streams[0].size(); }

    void damage(Script& script, unsigned action, Samples part)
    {
        if (action == 4) {
            const gr_complex value{script.any_float(), script.any_float()};
            std::fill(part.begin(), part.end(), value);
        } else if (action == 5) {
            const float gain = script.any_float();
            for (gr_complex& sample : part)
                sample *= gain;
        } else if (action == 6) {
            std::normal_distribution<float> noise(0, float(1 + script.byte()) / 512);
            for (gr_complex& sample : part)
                sample += gr_complex(noise(d_random), noise(d_random));
        } else {
            // An echo, or else a tone.
            const std::size_t delay = script.byte();
            const float radians_per_sample = (float(script.byte()) - 128) / 512;
            for (std::size_t t = part.size(); t-- > delay;)
                part[t] += (delay % 4 == 3 ? gr_complex(1) : part[t - delay]) *
                           std::polar(1.f, radians_per_sample * float(t));
        }
    }

    LinkConfig sending_link(Script& script) const
    {
        LinkSpec spec = d_link.spec();
        if (d_link.air_format() == 1) {
            spec.modulation = Modulation(script.below(int(PacketHeader::densest_modulation) + 1));
            spec.code_rate = CodeRate(script.below(EnumNames<CodeRate>::names.size()));
        } else {
            spec.mcs = int(script.below(modes().size()));
            // Two layers also reach receivers with one antenna, which cannot part them.
            spec.transmit_antennas = 1 + int(script.byte() % 2);
            spec.layers = 1 + int(script.byte() % *spec.transmit_antennas);
            spec.max_burst_s =
                (60 + script.byte() % 32) * d_link.frame().symbol_len() / d_link.sample_rate_hz();
        }
        return LinkConfig(d_link.frame(), spec);
    }

    Payload new_payload(std::size_t bytes)
    {
        Payload payload(bytes);
        for (uint8_t& byte : payload)
            byte = uint8_t(d_random());
        d_sent.insert(payload);
        return payload;
    }

    /*! In air format 2 they share bursts, and cross from one to the next. */
    void append_packets(Script& script)
    {
        kernel::PacketTransmitter transmitter(sending_link(script));
        for (unsigned count = 1 + script.byte() % 4 / 2; count > 0; --count)
            transmitter.enqueue(new_payload(1 + script.byte()), d_sequence++);
        while (transmitter.queued() > 0) {
            transmitter.begin_next();
            append_burst(transmitter);
        }
    }

    /*! Any header that a transmitter can send. Half repeat the last message, as retries do. */
    void append_message(Script& script)
    {
        if (d_message.empty() || script.byte() % 2) {
            d_message = new_payload(1 + script.byte());
            d_header.message_bytes = int(d_message.size());
            d_header.type = int(script.byte() % 8);
            d_header.sequence = d_sequence++;
        }
        d_header.length_class = int(script.byte() % BurstHeader::length_class_count);
        d_header.modulation = Modulation(script.below(EnumNames<Modulation>::names.size()));
        d_header.coded = script.byte() % 4 != 3;
        d_header.redundancy_version = int(script.byte() % 4);
        d_header.symbols = 1 + int(script.byte() % 40);
        kernel::PacketTransmitter transmitter(sending_link(script));
        d_header.layers = transmitter.link().layers();
        try {
            transmitter.begin_message(d_header, d_message);
        } catch (const std::invalid_argument&) { // the message does not fit
            return;
        }
        append_burst(transmitter);
    }

    void append_burst(kernel::PacketTransmitter& transmitter)
    {
        const std::size_t start = length(), count = transmitter.remaining();
        std::vector<Stream> sent(transmitter.link().transmit_antennas(), Stream(count));
        const std::vector<Samples> outs(sent.begin(), sent.end());
        transmitter.read_antennas(outs);
        for (std::size_t to = 0; to < d_streams.size(); ++to) {
            d_streams[to].resize(start + count);
            for (std::size_t from = 0; from < sent.size(); ++from) {
                const gr_complex gain = std::polar(1.f, float(to * (1 + 3 * from)));
                for (std::size_t t = 0; t < count; ++t)
                    d_streams[to][start + t] += gain * sent[from][t];
            }
        }
    }

    void feed(std::size_t chunk_len)
    {
        for (std::size_t start = 0; start < length(); start += chunk_len) {
            std::vector<ConstSamples> chunks;
            chunks.reserve(d_streams.size());
            for (const Stream& stream : d_streams)
                chunks.emplace_back(&stream[start], std::min(chunk_len, length() - start));
            d_receiver.process_antennas(chunks);
        }
        for (Stream& stream : d_streams)
            stream.clear();
    }

    LinkConfig d_link;
    std::mt19937 d_random;
    std::vector<Stream> d_streams;
    uint32_t d_sequence = 0;
    BurstHeader d_header;
    Payload d_message;
    std::set<Payload> d_sent;
    std::vector<Payload> d_received;
    uint64_t d_reports = 0;
    kernel::PacketReceiver d_receiver;
};

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, std::size_t size)
{
    Script script(data, size);
    const LinkConfig link = receiving_link(script);
    Trial trial(link, 1 + int(script.byte() % 2));
    for (int count = 0; count < most_steps && !script.ended(); ++count)
        trial.step(script);
    trial.conclude();
    return 0;
}
