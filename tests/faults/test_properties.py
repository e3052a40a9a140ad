"""What must hold for any payload, setting and damage. The examples are the same in every run."""

import numpy as np
from faults import rig
from gnuradio import otfs_window as otfs
from hypothesis import given, settings
from hypothesis import strategies as st

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=40)
links = st.builds(
    rig.LINK.replace,
    modulation=st.sampled_from(["bpsk", "qpsk", "16qam", "64qam"]),
    code_rate=st.sampled_from(["1/2", "2/3", "3/4", "5/6", "none"]),
)
# Repeating a short pattern gives the long runs that could defeat a scrambler.
payloads = st.builds(
    lambda part, n: part * n, st.binary(min_size=1, max_size=40), st.integers(1, 40)
)


def decode(samples, cuts=()):
    receiver = otfs.kernel.PacketReceiver(rig.LINK)
    pieces = np.split(samples.astype(np.complex64), sorted(cuts))
    packets = [packet for piece in pieces for packet in receiver.process(piece)]
    return [payload for _, payload in packets + receiver.finish()], receiver.counters()


@seeded
@given(
    link=links,
    sent=st.lists(payloads, min_size=1, max_size=3),
    start=st.integers(0, 5000),
    scale_db=st.floats(-80, 60),
    offset_hz=st.floats(-50e3, 50e3),
    cuts=st.lists(st.integers(0, 20_000), max_size=6),
)
def test_whatever_is_sent_arrives(link, sent, start, scale_db, offset_hz, cuts):
    signal = rig.bursts(sent, link)
    assert np.abs(signal.view(np.float32)).max() <= 1
    signal = np.concatenate([np.zeros(start), signal])
    signal += rig.noise(len(signal), link.burst_power * 1e-4)
    turning = np.exp(2j * np.pi * offset_hz / link.sample_rate_hz * np.arange(len(signal)))
    assert decode(signal * turning * 10 ** (scale_db / 20), cuts)[0] == sent


@seeded
@given(
    link=links,
    start=st.floats(0, 1),
    length=st.integers(1, 6000),
    filling=st.lists(st.complex_numbers(width=64), max_size=5),
)
def test_damage_never_delivers_a_wrong_packet(link, start, length, filling):
    sent = rig.payloads(600, 600, 600)
    signal = rig.bursts(sent[:2], link)
    start = int(start * len(signal))
    patch = np.resize(filling, length) if filling else []
    quiet, last = np.zeros(link.burst_len(600)), rig.bursts(sent[2:], link, 2)
    with np.errstate(all="ignore"):
        damaged = np.concatenate([signal[:start], patch, signal[start + length :], quiet, last])
        delivered, counters = decode(damaged)
    assert delivered == [payload for payload in sent if payload in delivered]
    assert delivered[-1:] == sent[2:]
    outcomes = ("header_errors", "crc_errors", "truncated", "packets")
    assert counters["preambles"] == sum(counters[name] for name in outcomes)
