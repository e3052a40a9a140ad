// SPDX-License-Identifier: GPL-3.0-or-later
/*! \file
 * Random samples never get past the preamble search, so the input is a script that builds a stream
 * from real bursts and then damages it. The receiver must deliver only what was sent, keep its
 * counters consistent, and still decode a clean burst afterwards.
 */
#include <gnuradio/otfs_window/kernel/packet_receiver.h>
#include <gnuradio/otfs_window/kernel/packet_transmitter.h>

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <limits>
#include <random>
#include <set>

namespace
{
using namespace gr::otfs_window;
using Payload = std::vector<uint8_t>;
using Stream = std::vector<gr_complex>;

constexpr int most_steps = 12;

class Script
{
public:
    Script(const uint8_t* data, std::size_t size) : d_next(data), d_end(data + size) {}
    bool ended() const { return d_next == d_end; }
    unsigned byte() { return ended() ? 0 : *d_next++; }
    std::size_t below(std::size_t limit)
    {
        const std::size_t high = byte();
        return ((high << 8 | byte()) * limit) >> 16;
    }
    /*! Any bit pattern, NaN and subnormals included. */
    float any_float()
    {
        uint32_t bits = 0;
        for (int count = 0; count < 4; ++count)
            bits = bits << 8 | byte();
        float value = 0;
        std::memcpy(&value, &bits, sizeof value);
        return value;
    }

private:
    const uint8_t *d_next, *d_end;
};

void expect(bool condition, const char* what)
{
    if (!condition) {
        std::fprintf(stderr, "broken: %s\n", what);
        std::abort();
    }
}

/*! Small for speed, with a spread pilot and empty band edges as the radio presets have. */
FrameFormat small_frame()
{
    FrameSpec spec;
    spec.doppler_bins = 8;
    spec.delay_bins = 48;
    spec.fft_size = 64;
    spec.prefix_len = 8;
    spec.max_doppler_bins = 1;
    spec.max_delay_bins = 5;
    spec.pilot = Pilot::spread;
    spec.pilot_db = 22;
    spec.full_guard = true;
    return FrameFormat(spec);
}

class Trial
{
public:
    explicit Trial(int threads)
        : d_receiver(
              LinkConfig(d_frame),
              [this](ReceivedPacket&& packet) { d_received.push_back(std::move(packet.payload)); },
              threads)
    {
        d_receiver.set_monitoring(true);
    }

    void step(Script& script)
    {
        const std::size_t start = script.below(d_stream.size());
        const std::size_t end = start + script.below(d_stream.size() - start + 1);
        switch (script.byte() % 8) {
        case 0:
        case 1: {
            LinkSpec spec;
            spec.modulation = Modulation(script.below(EnumNames<Modulation>::names.size()));
            spec.code_rate = CodeRate(script.below(EnumNames<CodeRate>::names.size()));
            append_burst(spec, 1 + script.byte());
            break;
        }
        case 2:
            d_stream.erase(d_stream.begin() + long(start), d_stream.begin() + long(end));
            break;
        case 3: {
            const gr_complex value{script.any_float(), script.any_float()};
            std::fill(d_stream.begin() + long(start), d_stream.begin() + long(end), value);
            break;
        }
        case 4: {
            const float gain = script.any_float();
            for (std::size_t t = start; t < end; ++t)
                d_stream[t] *= gain;
            break;
        }
        case 5: {
            std::normal_distribution<float> noise(0, float(1 + script.byte()) / 512);
            for (std::size_t t = start; t < end; ++t)
                d_stream[t] += gr_complex(noise(d_random), noise(d_random));
            break;
        }
        case 6: {
            const std::size_t delay = script.byte();
            const float radians_per_sample = (float(script.byte()) - 128) / 512;
            for (std::size_t t = end; t-- > start + delay;)
                d_stream[t] += d_stream[t - delay] * std::polar(1.f, radians_per_sample * float(t));
            break;
        }
        default:
            feed(1 + script.below(3000));
            if (script.byte() % 2)
                d_receiver.mark_gap();
        }
    }

    void conclude()
    {
        feed(4096);
        d_stream.resize(std::size_t(8) * d_frame.frame_len());
        const Payload last = append_burst({}, 20);
        feed(4096);
        d_receiver.finish();

        for (const Payload& payload : d_received)
            expect(d_sent.count(payload) == 1, "only what was sent is delivered");
        expect(!d_received.empty() && d_received.back() == last, "a clean burst still decodes");
        const ReceiverCounters n = d_receiver.counters();
        expect(n.packets == d_received.size(), "every packet is counted");
        expect(n.preambles == n.header_errors + n.crc_errors + n.truncated + n.packets,
               "every preamble is accounted for");
    }

private:
    Payload append_burst(const LinkSpec& spec, std::size_t payload_bytes)
    {
        Payload payload(payload_bytes);
        for (uint8_t& byte : payload)
            byte = uint8_t(d_random());
        kernel::PacketTransmitter transmitter{LinkConfig(d_frame, spec)};
        transmitter.begin({payload.data(), payload.size()}, uint32_t(d_sent.size()));
        const std::size_t start = d_stream.size();
        d_stream.resize(start + transmitter.remaining());
        transmitter.read({&d_stream[start], d_stream.size() - start});
        d_sent.insert(payload);
        return payload;
    }

    void feed(std::size_t chunk_len)
    {
        for (std::size_t start = 0; start < d_stream.size(); start += chunk_len)
            d_receiver.process({&d_stream[start], std::min(chunk_len, d_stream.size() - start)});
        d_stream.clear();
    }

    FrameFormat d_frame = small_frame();
    std::mt19937 d_random;
    Stream d_stream;
    std::set<Payload> d_sent;
    std::vector<Payload> d_received;
    kernel::PacketReceiver d_receiver;
};

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, std::size_t size)
{
    Script script(data, size);
    Trial trial(1 + int(script.byte() % 2));
    for (int count = 0; count < most_steps && !script.ended(); ++count)
        trial.step(script);
    trial.conclude();
    return 0;
}
