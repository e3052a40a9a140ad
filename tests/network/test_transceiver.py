"""Two transceivers in one flowgraph."""

import numpy as np
import pmt
import pytest
from gnuradio import analog, blocks, gr
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window.network.air_clock import AirClock
from waiting import wait_until

LINK = otfs.preset("mobile")


def pdu(payload, **metadata):
    return pmt.cons(pmt.to_pmt(metadata), pmt.init_u8vector(len(payload), list(payload)))


def stored(top, block, port):
    store = blocks.message_debug()
    top.msg_connect(block, port, store, "store")
    return lambda: [store.get_message(index) for index in range(store.num_messages())]


def payload_of(message):
    return bytes(pmt.u8vector_elements(pmt.cdr(message)))


@pytest.fixture
def top():
    graph = gr.top_block()
    yield graph
    graph.stop()
    graph.wait()


def test_packets_cross_both_ways_and_outlast_a_restart(top):
    links = LINK, LINK.replace(antennas=2)
    ends = [otfs.transceiver(links[n], address=1 + n, peer=2 - n, give_up_s=200) for n in (0, 1)]
    for seed, (sender, receiver) in enumerate((ends, ends[::-1])):
        model = otfs.channels.profile("EVA", 1853)
        channel = otfs.channel_emulator(model, LINK.sample_rate_hz, 12, LINK.burst_power, seed)
        top.connect(sender, blocks.throttle(8, LINK.sample_rate_hz), channel, (receiver, 1 - seed))
    top.connect(analog.fastnoise_source_c(analog.GR_GAUSSIAN, 0.05, 1, 1 << 16), (ends[1], 0))
    arrived, statuses = [stored(top, end, "pdus") for end in ends], stored(top, ends[0], "status")
    sent = [np.random.default_rng(n).bytes(1 + 97 * n) for n in range(30)]
    top.start()
    for number, payload in enumerate(sent):
        assert all(end.send(payload, 100) for end in ends)
        if number == 20:
            top.stop()
            top.wait()
            top.start()
    wait_until(lambda: all(end.counters()["acknowledged_packets"] == 30 for end in ends))
    wait_until(lambda: all(len(each()) == 30 for each in arrived))
    for each, end in zip(arrived, ends, strict=True):
        assert [payload_of(message) for message in each()] == sent
        end.check()
    wait_until(lambda: statuses() and pmt.to_python(statuses()[-1])["delivered_packets"] == 30)
    assert pmt.to_python(statuses()[-1])["snr_db"] == pytest.approx(12, abs=5)


def test_alone_it_sends_tagged_greetings_and_returns_its_packets(top):
    block = otfs.transceiver(
        LINK, length_tag="packet_len", lead_in_samples=100, give_up_s=0.3, queue_s=0
    )
    sink, given_up = blocks.vector_sink_c(), stored(top, block, "given_up")
    top.connect(blocks.null_source(8), blocks.throttle(8, LINK.sample_rate_hz), block, sink)
    for message in (pmt.PMT_T, pdu(b""), pdu(b"first", n=1), pdu(b"second", n=2)):
        block._port.to_basic_block()._post(pmt.intern("pdus"), message)
    top.start()
    wait_until(lambda: len(given_up()) == 2 and len(sink.tags()) >= 2)
    assert [(pmt.to_python(pmt.car(each)), payload_of(each)) for each in given_up()] == [
        ({"n": 2, "reason": "queue_full"}, b"second"),
        ({"n": 1, "reason": "timed_out"}, b"first"),
    ]
    assert block.counters()["malformed"] == 2
    first, second, *_ = sink.tags()
    assert (first.offset, second.offset) == (0, pmt.to_long(first.value))
    assert not np.any(sink.data()[:100])
    assert block.send(b"third")
    assert block.close() == [b"third"]


@pytest.mark.parametrize("drift", [-1e-3, 0, 1e-3])
def test_the_radios_queue_neither_creeps_nor_starves(drift):
    """A radio whose clock is off, and a computer that stalls for 0.3 s half way."""
    clock, lead_s, empty_s, queues_s = AirClock(0.0), 0.012, 0.0, []
    for step in range(1, 20_000):
        if 10_000 < step < 10_100:
            continue
        host_s = 0.003 * step
        radio_s = host_s * (1 + drift)
        backlog_s = max(0.3 - 0.02 * (step - 10_100), 0) if step >= 10_100 else 0
        clock.note_received(radio_s - 0.002 * (step % 5) - backlog_s, host_s)
        added_s = max(lead_s - clock.queued_s(host_s), 0)
        clock.note_sent(added_s, host_s)
        empty_s = max(empty_s, radio_s) + added_s
        queues_s.append(empty_s - radio_s)
    assert 0.005 < min(queues_s[10:]) <= max(queues_s) < 0.02
