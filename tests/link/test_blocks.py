import time

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from gnuradio import otfs_window as otfs
from link.air import VEHICULAR, WIDEBAND, bursts, payloads, silence

RATE_HZ = VEHICULAR.sample_rate_hz
TWO_PATHS = [(1, 0, 1500), (10 ** (-6 / 20), 3, -900)]


def post(transmitter, payload, **metadata):
    pdu = pmt.cons(pmt.to_pmt(metadata), pmt.init_u8vector(len(payload), list(payload)))
    transmitter.to_basic_block()._post(pmt.intern("pdus"), pdu)


def messages(store):
    return [pmt.to_python(store.get_message(i)) for i in range(store.num_messages())]


def transmit(transmitter):
    """(samples, {key: [(offset, value)]}, reports)"""
    graph, sink, store = gr.top_block(), blocks.vector_sink_c(), blocks.message_debug()
    graph.connect(transmitter, sink)
    graph.msg_connect(transmitter, "sent", store, "store")
    transmitter.finish()
    graph.run()
    tags = {}
    for tag in sink.tags():
        tags.setdefault(str(tag.key), []).append((tag.offset, pmt.to_python(tag.value)))
    return np.array(sink.data(), np.complex64), tags, messages(store)


def run_into(receiver, *chain, port="pdus"):
    graph, store = gr.top_block(), blocks.message_debug()
    graph.connect(*chain, receiver)
    graph.msg_connect(receiver, port, store, "store")
    graph.run()
    return messages(store)


def queue_megabyte():
    data = payloads(1, 1 << 20)[0]
    transmitter = otfs.transmitter(VEHICULAR)
    for start in range(0, len(data), 1500):
        assert transmitter.send(data[start : start + 1500])
    transmitter.finish()
    return data, transmitter


def test_a_megabyte_through_our_two_path_emulator():
    data, transmitter = queue_megabyte()
    model = otfs.channels.normalized(otfs.channels.paths(TWO_PATHS))
    channel = otfs.channel_emulator(model, RATE_HZ, 28, VEHICULAR.burst_power)
    late = blocks.delay(gr.sizeof_gr_complex, 1237)
    pdus = run_into(otfs.receiver(VEHICULAR), transmitter, late, channel)
    assert b"".join(payload.tobytes() for _, payload in pdus) == data


def test_a_megabyte_through_two_paths_in_plain_numpy():
    data, rng = payloads(1, 1 << 20)[0], np.random.default_rng(5)
    transmitter = otfs.kernel.PacketTransmitter(VEHICULAR)
    receiver = otfs.kernel.PacketReceiver(VEHICULAR)
    power = VEHICULAR.burst_power * sum(gain**2 for gain, _, _ in TWO_PATHS)
    t = np.arange(VEHICULAR.burst_len(10000) + 2000)
    turns = {hz: np.exp(2j * np.pi * hz / RATE_HZ * t).astype(np.complex64) for *_, hz in TWO_PATHS}
    received, now = [], 0
    for start in range(0, len(data), 10000):
        sent = transmitter.burst(data[start : start + 10000])
        assert np.abs(sent.view(np.float32)).max() <= 1
        sent = np.concatenate([silence(rng.integers(2000)), sent])
        samples = rng.standard_normal(2 * len(sent), np.float32).view(np.complex64)
        samples *= np.sqrt(power / 2 * 10 ** (-28 / 10))
        for gain, delay, doppler_hz in TWO_PATHS:
            first = np.complex64(gain * np.exp(2j * np.pi * doppler_hz / RATE_HZ * (now - delay)))
            samples += first * turns[doppler_hz][: len(sent)] * np.roll(sent, delay)
        now += len(sent)
        received += [payload for _, payload in receiver.process(samples)]
    assert b"".join(received) == data


def test_bursts_carry_the_tags_that_uhd_needs():
    sent = [b"a", bytes(1000)]
    transmitter = otfs.transmitter(VEHICULAR, gap_samples=100, length_tag="burst")
    for payload in sent:
        post(transmitter, payload)
    samples, tags, reports = transmit(transmitter)
    first, second = (VEHICULAR.burst_len(len(payload)) + 100 for payload in sent)
    assert np.array_equal(samples, bursts(VEHICULAR, sent, lead=0, gap=100))
    assert tags == {
        "tx_sob": [(0, True), (first, True)],
        "tx_eob": [(first - 1, True), (first + second - 1, True)],
        "burst": [(0, first), (first, second)],
    }
    assert reports[1] == {
        "sequence": 1,
        "payload_bytes": 1000,
        "sample_start": first,
        "sample_count": second,
    }
    counted = {"packets": 2, "payload_bytes": 1001, "samples": first + second, "queued": 0}
    assert transmitter.counters() == {**counted, "dropped": 0, "malformed": 0}


def test_once_a_burst_is_timed_all_are():
    transmitter = otfs.transmitter(VEHICULAR, start_time_s=1.999)
    for metadata in ({}, {}, {"tx_time": (1_700_000_000, 0.25)}, {}, {"tx_time": 7.5}):
        post(transmitter, b"x", **metadata)
    for unusable in (-1.0, float("nan"), "soon", (1, 2, 3)):
        post(transmitter, b"x", tx_time=unusable)
    times = [value for _, value in transmit(transmitter)[1]["tx_time"]]
    # 20 µs of idle time is 38.4 samples.
    burst_s = (VEHICULAR.burst_len(1) + 39) / RATE_HZ
    assert [whole for whole, _ in times] == [1, 2, 1_700_000_000, 1_700_000_000, 7]
    fractions = [0.999, burst_s - 0.001, 0.25, 0.25 + burst_s, 0.5]
    assert [fraction for _, fraction in times] == pytest.approx(fractions, abs=1e-12)
    assert transmitter.counters()["malformed"] == 4


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


@pytest.mark.parametrize("continuous", [False, True])
def test_a_live_link_delivers_each_packet_at_once_and_follows_set_link(continuous):
    transmitter = otfs.transmitter(VEHICULAR, continuous=continuous)
    receiver, store = otfs.receiver(VEHICULAR, threads=2), blocks.message_debug()
    graph, burst_tags = gr.top_block(), blocks.tag_debug(gr.sizeof_gr_complex, "", "tx_sob")
    burst_tags.set_display(False)
    burst_tags.set_save_all(True)
    graph.connect(transmitter, receiver)
    graph.connect(transmitter, burst_tags)
    graph.msg_connect(receiver, "pdus", store, "store")
    graph.start()
    if continuous:
        wait_for(lambda: receiver.counters()["samples"] > 20000)
    for count, modulation in enumerate(["bpsk", "64qam"], 1):
        transmitter.set_link(VEHICULAR.replace(modulation=modulation))
        transmitter.send(bytes(700), more=count == 1)
        wait_for(lambda count=count: store.num_messages() == count)
    transmitter.finish()
    graph.wait()
    headers = [(metadata["modulation"], metadata["more"]) for metadata, _ in messages(store)]
    assert headers == [("bpsk", True), ("64qam", False)]
    # num_tags() would count whatever is still in the buffer, of any key.
    assert len(burst_tags.current_tags()) == (0 if continuous else 2)


def test_send_gives_up_on_a_full_queue_and_drops_nothing():
    transmitter = otfs.transmitter(VEHICULAR, queue_bytes=70000)
    assert transmitter.send(bytes(65535))
    assert not transmitter.send(bytes(65535), timeout_s=0.01)
    assert {"queued": 1, "dropped": 0}.items() <= transmitter.counters().items()


@pytest.mark.parametrize(
    ("make", "named"),
    [
        (lambda: otfs.transmitter(VEHICULAR, gap_samples=-1), "gap_samples"),
        (lambda: otfs.transmitter(VEHICULAR, queue_bytes=1000), "queue_bytes"),
        (lambda: otfs.transmitter(VEHICULAR, start_time_s=-1), "start_time_s"),
        (lambda: otfs.transmitter(VEHICULAR, continuous=True, start_time_s=1), "continuous"),
        (lambda: otfs.transmitter(VEHICULAR).send(b""), "length"),
        (lambda: otfs.receiver(VEHICULAR, threads=65), "threads"),
    ],
)
def test_bad_arguments_are_refused_by_name(make, named):
    with pytest.raises(ValueError, match=named):
        make()


def time_tag(offset, seconds):
    value = pmt.make_tuple(pmt.from_uint64(1_700_000_000), pmt.from_double(seconds))
    return gr.tag_utils.python_to_tag((offset, pmt.intern("rx_time"), value, pmt.PMT_F))


@pytest.mark.parametrize("threads", [1, 2])
def test_an_overflow_costs_only_its_packet_and_a_retune_nothing(threads):
    sent, length, lost = payloads(4, 600), VEHICULAR.burst_len(600), 3000
    retune, overflow = 333 + length // 2, 333 + 5 * length // 2
    samples = np.delete(bursts(VEHICULAR, sent), slice(overflow, overflow + lost))
    tags = [time_tag(0, 0.5), time_tag(retune, 0.5 + retune / RATE_HZ)]
    tags.append(time_tag(overflow, 0.5 + (overflow + lost) / RATE_HZ))
    receiver = otfs.receiver(VEHICULAR, threads)
    pdus = run_into(receiver, blocks.vector_source_c(samples, tags=tags))
    assert [payload.tobytes() for _, payload in pdus] == [sent[0], sent[1], sent[3]]
    for metadata, _ in pdus:
        start_s = 0.5 + (333 + metadata["sequence"] * length) / RATE_HZ
        assert metadata["rx_time"] == (1_700_000_000, pytest.approx(start_s, abs=0.1 / RATE_HZ))
    assert {"gaps": 1, "truncated": 1, "missed": 1}.items() <= receiver.counters().items()


@pytest.mark.parametrize("port", ["symbols", "channel"])
def test_the_monitor_ports(port):
    source = blocks.vector_source_c(bursts(WIDEBAND, [b"x"]))
    ((metadata, values),) = run_into(otfs.receiver(WIDEBAND), source, port=port)
    frame = WIDEBAND.frame
    assert metadata["sample_start"] == 333
    assert len(values) == (frame.data_cell_count - 192 if port == "symbols" else frame.channel_len)
    gains = np.abs(values[: frame.cell_count])
    assert gains.std() < 0.05 * gains.mean()
