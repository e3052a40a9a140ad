"""What the transmitter and the receiver do for a radio's sake."""

import numpy as np
import pmt
import pytest
from blocks.harness import Graph, tag
from gnuradio import blocks
from gnuradio import otfs_window as otfs

LINK = otfs.preset("vehicular")
RATE_HZ = LINK.sample_rate_hz


def burst(number, link=LINK):
    payload = np.random.default_rng(number).bytes(300)
    return otfs.kernel.PacketTransmitter(link).burst(payload, number)


def transmit(link, count, chunk=10_000_000, **options):
    graph, sender = Graph(), otfs.transmitter(link, **options)
    sink = graph.tap(sender)
    for number in range(count):
        sender.send(np.random.default_rng(number).bytes(300))
    sender.finish()
    graph.finish(chunk)
    tags = {}
    for each in sink.tags():
        tags.setdefault(str(each.key), []).append((each.offset, pmt.to_python(each.value)))
    return np.array(sink.data(), np.complex64), tags


@pytest.mark.parametrize("chunk", [77, 10_000_000])
def test_the_lead_in_lies_inside_the_tags_and_the_idle_time_outside(chunk):
    options = {"lead_in_samples": 200, "gap_samples": 30, "start_time_s": 5, "timed_idle_s": 1e-3}
    samples, tags = transmit(LINK, 2, chunk, **options)
    expected = np.concatenate([np.pad(burst(number), (200, 30)) for number in range(2)])
    np.testing.assert_array_equal(samples, expected)
    length = len(expected) // 2
    assert tags["packet_len"] == [(0, length), (length, length)]
    assert tags["tx_time"] == [(0, (5, 0)), (length, (5, pytest.approx(length / RATE_HZ + 1e-3)))]


def test_clipped_peaks_fit_a_12_bit_converter():
    loud = LINK.replace(backoff_db=3)
    assert abs(burst(0, loud).view("f")).max() == 1
    assert np.rint(2048 * transmit(loud, 1)[0].view("f")).max() == 2047


def receive(tagged_rate_hz, true_rate_hz, lost_samples=0):
    """Two packets, with a retune in the second. Their times, and the count of gaps."""
    samples = np.concatenate([np.zeros(100_000), burst(0), burst(1), np.zeros(500)])
    retune = len(samples) - 2000
    tags = []
    for offset, time_s in ((0, 0), (retune, (retune + lost_samples) / true_rate_hz)):
        tags.append(tag(offset, "rx_time", pmt.from_double(time_s)))
        tags.append(tag(offset, "rx_rate", pmt.from_double(tagged_rate_hz)))
    graph, receiver, store = Graph(), otfs.receiver(LINK), blocks.message_debug()
    graph.feed(receiver, samples, tags=tags)
    graph.msg_connect(receiver, "pdus", store, "store")
    graph.finish()
    packets = [pmt.to_python(pmt.car(store.get_message(n))) for n in range(store.num_messages())]
    return [sum(packet["rx_time"]) for packet in packets], receiver.counters()["gaps"]


@pytest.mark.parametrize(
    ("tagged_rate_hz", "true_rate_hz", "warnings"),
    [(RATE_HZ, RATE_HZ, 0), (8e6, RATE_HZ, 1), (2e6, RATE_HZ, 1), (100e6 / 52, 100e6 / 52, 1)],
)
def test_a_stale_or_unsuitable_rx_rate_is_named_once_and_costs_no_packet(
    capfd, tagged_rate_hz, true_rate_hz, warnings
):
    times_s, gaps = receive(tagged_rate_hz, true_rate_hz)
    assert (len(times_s), gaps) == (2, 0)
    assert times_s[0] == pytest.approx(100_000 / true_rate_hz, abs=1e-6)
    assert "".join(capfd.readouterr()).count(f"rx_rate says {tagged_rate_hz:.0f}") == warnings
    assert receive(tagged_rate_hz, true_rate_hz, lost_samples=3)[1] == 1


def test_a_slightly_stale_rx_rate_makes_no_gap():
    assert receive(100e6 / 52, RATE_HZ)[1] == 0
