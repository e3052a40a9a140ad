// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include <gnuradio/otfs_window/kernel/packet_transmitter.h>
#include <gnuradio/otfs_window/receiver.h>
#include <gnuradio/otfs_window/transmitter.h>

#include <deque>
#include <mutex>

namespace gr::otfs_window::bindings
{
namespace
{

/*! A copy, which no other thread can change once the GIL is released. */
std::vector<uint8_t> payload_of(const py::buffer& buffer)
{
    const auto bytes = py::memoryview(buffer).attr("tobytes")().cast<std::string>();
    return {bytes.begin(), bytes.end()};
}

py::bytes python_bytes(Span<const uint8_t> bytes)
{
    return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

py::dict receiver_counters(const ReceiverCounters& c)
{
    return py::dict("samples"_a = c.samples, "bad_samples"_a = c.bad_samples, "gaps"_a = c.gaps,
                    "preambles"_a = c.preambles, "header_errors"_a = c.header_errors,
                    "crc_errors"_a = c.crc_errors, "truncated"_a = c.truncated,
                    "packets"_a = c.packets, "payload_bytes"_a = c.payload_bytes,
                    "missed"_a = c.missed, "frames"_a = c.frames, "retries"_a = c.retries,
                    "pulses"_a = c.pulses, "blanked_samples"_a = c.blanked_samples,
                    "notched_samples"_a = c.notched_samples, "good_bursts"_a = c.good_bursts,
                    "hurried_bursts"_a = c.hurried_bursts, "dropped_bursts"_a = c.dropped_bursts);
}

/*! Collects the packets of one call, to return them. */
class ArrayReceiver
{
public:
    ArrayReceiver(const LinkConfig& link, int threads, bool monitoring, bool thorough,
                  bool hard_bits, bool live)
        : antennas(link.antennas()), d_live_rate_hz(live ? link.sample_rate_hz() : 0),
          d_kernel(
              link,
              [this](ReceivedPacket&& packet) {
                  const std::lock_guard lock(d_results_mutex);
                  d_packets.push_back(std::move(packet));
              },
              threads, thorough, live)
    {
        d_kernel.set_monitoring(monitoring);
        d_kernel.set_reporter([this](BurstReport&& report) { keep(std::move(report)); }, hard_bits);
    }

    const int antennas;

    py::list take_reports()
    {
        const std::deque<BurstReport> reports = without_gil([&] {
            const std::lock_guard lock(d_results_mutex);
            d_report_bytes = 0;
            return std::exchange(d_reports, {});
        });
        py::list results;
        for (const BurstReport& report : reports) {
            py::dict items;
            report.describe([&](const char* name, const auto& value) { items[name] = value; });
            if (!report.channel.empty())
                items["channel"] = copy_of(report.channel);
            if (report.burst_header)
                items["header"] = BurstHeader(*report.burst_header);
            if (!report.message.empty())
                items["message"] = python_bytes(report.message);
            if (!report.hard_bits.empty())
                items["hard_bits"] = copy_of(report.hard_bits);
            results.append(items);
        }
        return results;
    }

    const kernel::PacketReceiver& core() const { return d_kernel; }

    template <class Call>
    py::list run(Call call, std::size_t sample_count = 0)
    {
        const std::vector<ReceivedPacket> packets = without_gil([&] {
            const std::lock_guard lock(d_mutex);
            std::unique_lock results_lock(d_results_mutex);
            d_reports_this_call = 0;
            results_lock.unlock();
            call(d_kernel);
            // Half the time that the samples last leaves a live stream room to catch up.
            d_live_rate_hz > 0 ? d_kernel.wait_for(double(sample_count) / d_live_rate_hz / 2)
                               : d_kernel.wait();
            results_lock.lock();
            return std::exchange(d_packets, {});
        });
        py::list results;
        for (const ReceivedPacket& packet : packets) {
            py::dict metadata;
            packet.describe([&](const char* name, const auto& value) { metadata[name] = value; });
            if (!packet.symbols.empty()) {
                metadata["symbols"] = copy_of(packet.symbols);
                metadata["channel"] = copy_of(packet.channel);
            }
            results.append(py::make_tuple(metadata, python_bytes(packet.payload)));
        }
        return results;
    }

private:
    static std::size_t size_of(const BurstReport& report)
    {
        return sizeof(report) + report.hard_bits.size() + report.message.size() +
               report.channel.size() * sizeof(gr_complex);
    }

    // A caller that never takes its reports must not run out of memory.
    void keep(BurstReport&& report)
    {
        constexpr std::size_t most_bytes = 8 << 20;
        const std::lock_guard lock(d_results_mutex);
        d_report_bytes += size_of(report);
        d_reports.push_back(std::move(report));
        for (; d_report_bytes > most_bytes && d_reports.size() > d_reports_this_call + 1;
             d_reports.pop_front())
            d_report_bytes -= size_of(d_reports.front());
        ++d_reports_this_call;
    }

    const double d_live_rate_hz; // 0 unless it is live
    std::mutex d_mutex, d_results_mutex;
    std::deque<BurstReport> d_reports;
    std::size_t d_report_bytes = 0, d_reports_this_call = 0;
    std::vector<ReceivedPacket> d_packets;
    kernel::PacketReceiver d_kernel;
};

void bind_packet_header(py::module_& module)
{
    module.def(
        "serialize_header",
        [](int payload_bytes, Modulation modulation, CodeRate rate, uint32_t sequence, bool more) {
            return python_bytes(
                kernel::serialize_header({modulation, rate, payload_bytes, sequence, more}));
        },
        "payload_bytes"_a, "modulation"_a = "qpsk", "code_rate"_a = "1/2", "sequence"_a = 0,
        "more"_a = false, "Return the 8 bytes of a packet header in air format 1, CRC included.");
    module.def(
        "parse_header",
        [](const py::buffer& bytes) -> py::object {
            const std::optional<PacketHeader> header = kernel::parse_header(payload_of(bytes));
            if (!header)
                return py::none();
            return py::dict("payload_bytes"_a = header->payload_bytes,
                            "modulation"_a = header->modulation, "code_rate"_a = header->code_rate,
                            "sequence"_a = header->sequence, "more"_a = header->more);
        },
        "data"_a,
        "Return the arguments of `serialize_header` as a dictionary, or None for an invalid "
        "header.");
}

Array<gr_complex> burst_samples(kernel::PacketTransmitter& transmitter)
{
    const py::ssize_t antennas = transmitter.link().transmit_antennas(),
                      count = transmitter.remaining();
    Array<gr_complex> samples(antennas == 1 ? std::vector{count} : std::vector{antennas, count});
    std::vector<Samples> rows(antennas);
    for (py::ssize_t i = 0; i < antennas; ++i)
        rows[i] = writable(samples).subspan(i * count, count);
    without_gil([&] { transmitter.read_antennas(rows); });
    return samples;
}

/*! With one antenna, an array of any shape is one stream. */
std::vector<ConstSamples> antenna_rows(const Array<gr_complex>& samples, int antennas)
{
    if (antennas > 1 && (samples.ndim() != 2 || samples.shape(0) != antennas))
        throw py::value_error(
            py::str("the link has {0} antennas, so the samples must have shape ({0}, n); got {1}")
                .format(antennas, samples.attr("shape")));
    const std::size_t count = samples.size() / antennas;
    std::vector<ConstSamples> rows(antennas);
    for (int i = 0; i < antennas; ++i)
        rows[i] = view(samples).subspan(i * count, count);
    return rows;
}

void bind_packet_kernels(py::module_& module)
{
    using kernel::PacketReceiver;
    using kernel::PacketTransmitter;
    py::class_<PacketTransmitter>(module, "PacketTransmitter", R"(
A transmitter that turns packets into bursts of complex samples, with I and Q within ±1.

A burst has shape (samples,), or (2, samples) with two transmit antennas. `burst` sends one
packet alone. To let packets share bursts in air format 2, call `enqueue` while `has_room`, and
then `next_burst`.
)")
        .def(py::init<const LinkConfig&>(), "link"_a)
        .def(
            "burst",
            [](PacketTransmitter& self, const py::buffer& payload, uint32_t sequence, bool more) {
                self.begin(payload_of(payload), sequence, more);
                return burst_samples(self);
            },
            "payload"_a, "sequence"_a = 0, "more"_a = false, R"(
Return the samples of one packet of 1 to 65,535 bytes, sent alone. Any queue is discarded.

In air format 2 a long packet makes several bursts, end to end. `sequence` is sent modulo 2²⁰,
and `more` tells the receiver that another packet of the same file follows.
)")
        .def(
            "enqueue",
            [](PacketTransmitter& self, const py::buffer& payload, uint32_t sequence, bool more,
               int stream) { self.enqueue(payload_of(payload), sequence, more, stream); },
            "payload"_a, "sequence"_a, "more"_a = false, "stream"_a = 0,
            "Queue a packet for `next_burst`. Consecutive packets of one `stream` can share a "
            "burst.")
        .def("has_room", &PacketTransmitter::has_room,
             "Return whether one more packet could join the next burst.")
        .def("queued", &PacketTransmitter::queued,
             "Return how many packets have not yet been wholly taken into bursts.")
        .def(
            "next_burst",
            [](PacketTransmitter& self) {
                without_gil([&self] { return self.begin_next(); });
                return burst_samples(self);
            },
            "Return the samples of one burst, with as much of the queue as it holds.")
        .def("header_for", &PacketTransmitter::header_for, "message_bytes"_a,
             "Return the link's `BurstHeader` for a message of your own, in air format 2.")
        .def(
            "message_burst",
            [](PacketTransmitter& self, const BurstHeader& header, const py::buffer& message) {
                without_gil([&self, header, bytes = payload_of(message)] {
                    self.begin_message(header, bytes);
                });
                return burst_samples(self);
            },
            "header"_a, "message"_a,
            "Return the samples of a burst with this `BurstHeader` and these bytes, in air format "
            "2.")
        .def(
            "coded_bits", [](PacketTransmitter& self) { return copy_of(self.coded_bits()); },
            "Return the last burst's coded bits, one to a byte: what a report's `hard_bits` should "
            "be.");

    py::class_<ArrayReceiver>(module, "PacketReceiver", R"(
A receiver that finds and decodes bursts in a stream of complex samples at any scale.

`process`, `finish` and `mark_gap` return the packets that they complete, as a list of
(metadata, payload). Neither the threads nor how the stream is cut into calls changes what comes
out. The metadata are a dictionary with `sequence`, `more`, `modulation`, `code_rate`,
`sample_start`, `sample_count`, `snr_db`, `evm`, `carrier_offset_hz`, `delay_spread_s` and
`doppler_spread_hz`, and in air format 2 `stream`.

- `threads`: How many decode. 1 is the caller's own, and 0 chooses by the link.
- `monitoring`: Whether the metadata also hold the first frame's `symbols` and streamed
  `channel`.
- `thorough`: Whether to take no short cuts, so as to measure what they cost.
- `hard_bits`: Whether reports hold the first attempt's decisions on the coded bits.
- `live`: As for the block `receiver`. `process` then waits for the decoders for at most half the
  time that its samples last, and a later call returns what they finish after that.

Example:

    >>> link = otfs.preset("mobile")
    >>> samples = otfs.kernel.PacketTransmitter(link).burst(b"hello")
    >>> receiver = otfs.kernel.PacketReceiver(link)
    >>> [payload for metadata, payload in receiver.process(samples) + receiver.finish()]
    [b'hello']
)")
        .def(py::init<const LinkConfig&, int, bool, bool, bool, bool>(), "link"_a, "threads"_a = 1,
             "monitoring"_a = false, "thorough"_a = false, "hard_bits"_a = false, "live"_a = false)
        .def("take_reports", &ArrayReceiver::take_reports, R"(
Return a dictionary for each burst found since the last call, whether it failed or not.

Each has an `outcome` ('delivered', 'header_error', 'crc_error' or 'truncated'), `sample_start`,
`sample_count`, `level_db`, `carrier_offset_hz`, `packets` and `retries`. It also has whatever
else is known, such as `snr_db` and the header's fields. Beyond 8 MiB, reports from before the
latest call that took samples are forgotten.
)")
        .def(
            "process",
            [](ArrayReceiver& self, const Array<gr_complex>& samples) {
                return self.run([in = antenna_rows(samples, self.antennas)](
                                    PacketReceiver& core) { core.process_antennas(in); },
                                samples.size() / self.antennas);
            },
            "samples"_a,
            "Take the next samples, of shape (samples,) or (antennas, samples), and return the "
            "packets.")
        .def(
            "finish",
            [](ArrayReceiver& self) { return self.run(std::mem_fn(&PacketReceiver::finish)); },
            "End the stream, and return its last packets. A new stream may follow.")
        .def(
            "mark_gap",
            [](ArrayReceiver& self) { return self.run(std::mem_fn(&PacketReceiver::mark_gap)); },
            "Declare that samples were lost here, and return the packets that came before.")
        .def(
            "threads", [](const ArrayReceiver& self) { return self.core().threads(); },
            "Return the number of threads that decode.")
        .def(
            "counters",
            [](const ArrayReceiver& self) { return receiver_counters(self.core().counters()); }, R"(
Return the counts so far as a dictionary.

- `samples`, `bad_samples`: The samples in, and those that were NaN, infinite or above 1e9.
- `gaps`: The breaks in the stream that the receiver was told of.
- `preambles`: The bursts found. Each ends as one of the `good_bursts`, `header_errors`,
  `crc_errors`, `truncated` or `dropped_bursts`.
- `packets`, `payload_bytes`: What was delivered.
- `missed`: The sequence numbers skipped between delivered packets.
- `frames`, `retries`: The frames demodulated, and the further attempts on those that failed.
- `pulses`, `blanked_samples`, `notched_samples`: What the conditioning removed.
- `hurried_bursts`, `dropped_bursts`: When a live receiver was behind, the bursts that failed with
  attempts left out, and those that it did not try at all.
)");
}

bool send_interruptibly(transmitter& self, const py::buffer& payload, bool more,
                        std::optional<double> timeout_s)
{
    constexpr double signal_check_s = 0.1;
    const std::vector<uint8_t> bytes = payload_of(payload);
    for (double left_s = timeout_s.value_or(INFINITY);; left_s -= signal_check_s) {
        if (without_gil([&] { return self.send(bytes, more, std::min(left_s, signal_check_s)); }))
            return true;
        if (!(left_s > signal_check_s))
            return false;
        if (PyErr_CheckSignals() != 0)
            throw py::error_already_set();
    }
}

void bind_link_blocks(py::module_& module)
{
    const TransmitterOptions defaults;
    py::class_<transmitter, gr::sync_block, gr::block, gr::basic_block, transmitter::sptr>(
        module, "transmitter", R"(
A block that turns packets into tagged bursts of complex samples, with I and Q within ±1.

The port `pdus` takes PDUs of 1 to 65,535 bytes, with the optional metadata `more` and
`tx_time`, and in air format 2 `stream` and `flush`. There is an output for each transmit
antenna, and the port `sent` reports each packet as it ends. The stream ends when the queue is
empty, once `finish` has been called or the feeding block is done.

- `gap_samples`, `lead_in_samples`: The zeros after and before each burst, inside its tags.
- `continuous`: Whether to send zeros while idle, with no `tx_sob`, `tx_eob` or `tx_time` tags.
- `length_tag`: The key of the length tag, or an empty string for none.
- `start_time_s`: The `tx_time` of the first burst, in seconds on the radio's clock.
- `queue_bytes`: The limit on waiting packets, each counted as its length plus 64.
- `timed_idle_s`: The pause between a timed burst and one that follows it, in seconds.

Example:

    >>> from gnuradio import gr
    >>> link, top = otfs.preset("mobile"), gr.top_block()
    >>> tx, rx = otfs.transmitter(link), otfs.receiver(link)
    >>> eva = otfs.channels.profile("EVA", doppler_hz=1853)
    >>> air = otfs.channel_emulator(eva, link.sample_rate_hz, 20, link.burst_power)
    >>> top.connect(tx, air, rx)
    >>> top.start()
    >>> tx.send(bytes(1000))
    True
    >>> tx.finish()
    >>> top.wait()
    >>> rx.counters()["payload_bytes"]
    1000
)")
        .def(py::init([](const LinkConfig& link, int gap_samples, bool continuous,
                         const std::string& length_tag, std::optional<double> start_time_s,
                         int64_t queue_bytes, int lead_in_samples, double timed_idle_s) {
                 return transmitter::make(link, {gap_samples, continuous, length_tag, start_time_s,
                                                 queue_bytes, lead_in_samples, timed_idle_s});
             }),
             "link"_a, py::kw_only(), "gap_samples"_a = defaults.gap_samples,
             "continuous"_a = defaults.continuous, "length_tag"_a = defaults.length_tag,
             "start_time_s"_a = py::none(), "queue_bytes"_a = defaults.queue_bytes,
             "lead_in_samples"_a = defaults.lead_in_samples,
             "timed_idle_s"_a = defaults.timed_idle_s)
        .def("send", &send_interruptibly, "payload"_a, "more"_a = false, "timeout_s"_a = py::none(),
             "Queue a packet, waiting up to `timeout_s` seconds for room. Return False if there "
             "was none.")
        .def("finish", &transmitter::finish, "End the stream once the queue is empty.")
        .def("set_link", &transmitter::set_link, "link"_a,
             "Change the `LinkConfig` from the next burst. The transmit antennas must stay the "
             "same.")
        .def("set_gap_samples", &transmitter::set_gap_samples, "gap_samples"_a,
             "Change the number of zeros after each burst, from the next burst.")
        .def(
            "counters",
            [](const transmitter& self) {
                const TransmitterCounters c = self.counters();
                return py::dict("packets"_a = c.packets, "payload_bytes"_a = c.payload_bytes,
                                "samples"_a = c.samples, "queued"_a = c.queued,
                                "dropped"_a = c.dropped, "malformed"_a = c.malformed);
            },
            R"(
Return the counts so far as a dictionary.

- `packets`, `payload_bytes`, `samples`: What has left the block.
- `queued`: The packets that are waiting now.
- `dropped`: The PDUs that found the queue full.
- `malformed`: The messages that were no PDU of 1 to 65,535 bytes, or had unusable metadata.
)");

    py::class_<receiver, gr::block, gr::basic_block, receiver::sptr>(module, "receiver", R"(
A block that finds and decodes bursts in complex samples at any scale.

It has an input for each of the link's antennas. An `rx_time` tag sets its clock, and one that
jumps marks a gap. The port `pdus` gives each packet that passed its CRC, in order, with the
metadata of `kernel.PacketReceiver` and `rx_time`. The optional ports `symbols` and `channel`
give data to plot, and `reports` tells what became of every burst.

- `threads`: How many decode. 0 chooses by the link.
- `monitor_period_s`: The least time in the stream between PDUs on `symbols` and `channel`.
- `hard_bits`: Whether a report's bytes are the first attempt's decisions on the coded bits.
- `live`: Whether the samples come from a radio, which cannot wait. A receiver that falls behind
  then leaves out attempts, and at worst whole bursts, and counts both. Leave it off for files.
)")
        .def(py::init([](const LinkConfig& link, int threads, double monitor_period_s,
                         bool hard_bits, bool live) {
                 receiver::sptr block = receiver::make(link, threads, live);
                 block->set_monitor_period_s(monitor_period_s);
                 block->set_hard_bits(hard_bits);
                 return block;
             }),
             "link"_a, "threads"_a = 0, py::kw_only(), "monitor_period_s"_a = 0.0,
             "hard_bits"_a = false, "live"_a = false)
        .def("set_monitor_period_s", &receiver::set_monitor_period_s, "period_s"_a,
             "Set the least time in the stream, in seconds, between PDUs on `symbols` and "
             "`channel`.")
        .def("dropped_monitor_messages", &receiver::dropped_monitor_messages,
             "Return how many messages on the optional ports a subscriber was too slow to take.")
        .def("threads", &receiver::threads, "Return the number of threads that decode.")
        .def(
            "counters", [](const receiver& self) { return receiver_counters(self.counters()); },
            "Return the counts so far as a dictionary, with the keys of "
            "`kernel.PacketReceiver.counters`.");
}

const Section link_section(Stage::blocks, [](py::module_& module, py::module_& kernel) {
    bind_packet_header(kernel);
    bind_packet_kernels(kernel);
    bind_link_blocks(module);
});

} // namespace
} // namespace gr::otfs_window::bindings
