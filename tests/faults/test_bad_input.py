"""Samples and PDUs that must not poison, stall or swell a block."""

import numpy as np
import pmt
import pytest
from faults import rig
from gnuradio import analog, blocks, gr
from gnuradio import otfs_window as otfs
from waiting import wait_until

POISONS = [0, np.nan, np.inf, complex(0, -np.inf), 3e38, 1e8, 1e-42]


@pytest.mark.parametrize("poison", POISONS)
@pytest.mark.parametrize("place", ["between", "preamble", "payload"])
def test_poison_costs_at_most_the_packet_that_it_hits(poison, place):
    sent = rig.payloads(40, 1000, 40)
    parts = [rig.bursts([one], first_sequence=n) for n, one in enumerate(sent)]
    if place == "between":
        parts.insert(1, np.full(5000, poison, np.complex64))
    else:
        start = 100 if place == "preamble" else len(parts[1]) // 2
        parts[1][start : start + 2000] = poison
    delivered = rig.listen(np.concatenate(parts)).payloads()
    assert delivered == sent or (place != "between" and delivered == [sent[0], sent[2]])


def test_noise_dc_and_a_tone_yield_nothing():
    time = np.arange(100_000)
    parts = [rig.noise(len(time), 1), np.ones(len(time)), np.exp(0.3j * time)]
    counters = rig.listen(np.concatenate(parts)).receiver.counters()
    assert (counters["samples"], counters["packets"], counters["frames"]) == (300_000, 0, 0)


def test_malformed_and_oversize_pdus_are_counted_and_skipped():
    bad = [
        pmt.intern("hello"),
        pmt.PMT_NIL,
        pmt.from_long(7),
        pmt.cons(pmt.PMT_NIL, pmt.PMT_NIL),
        pmt.cons(pmt.PMT_NIL, pmt.init_f32vector(2, [1.0, 2.0])),
        pmt.cons(pmt.to_pmt({"tx_time": "soon"}), pmt.init_u8vector(1, [1])),
        pmt.cons(pmt.to_pmt({"tx_time": float("nan")}), pmt.init_u8vector(1, [1])),
        rig.pdu(b""),
        rig.pdu(bytes(65536)),
    ]
    first, last = rig.payloads(10, 10)
    transmitter = rig.loaded_transmitter([first, *bad, last])
    assert rig.Listener(transmitter).run() == [first, last]
    assert transmitter.counters()["malformed"] == len(bad)


def test_a_flooded_transmitter_is_bounded_and_counts_its_drops():
    transmitter = otfs.transmitter(rig.LINK, queue_bytes=100_000)
    adder, top = blocks.add_cc(), gr.top_block()
    # An adder whose other input never arrives stands in for a radio that takes no more samples.
    silent = otfs.transmitter(rig.LINK)
    top.connect(transmitter, adder, blocks.null_sink(gr.sizeof_gr_complex))
    top.connect(silent, (adder, 1))
    top.start()
    message = rig.pdu(bytes(1000))
    for _ in range(2000):
        rig.post(transmitter, message)

    def accounted_for():
        counters = transmitter.counters()
        return counters["packets"] + counters["queued"] + counters["dropped"]

    # One may be on its way out.
    wait_until(lambda: accounted_for() >= 1999)
    counters = transmitter.counters()
    rig.stop(top)
    assert counters["queued"] <= 100
    assert counters["dropped"] >= 1880


def test_a_file_far_larger_than_the_queue_loses_nothing(tmp_path):
    (content,) = rig.payloads(300_000)
    (source := tmp_path / "in").write_bytes(content)
    link = rig.LINK.replace(modulation="64qam", code_rate="5/6")
    sender = otfs.file_sender(source, 2000)
    transmitter = otfs.transmitter(link, queue_bytes=70_000)
    listener = rig.Listener(transmitter, link=link)
    listener.top.msg_connect(sender, "pdus", transmitter, "pdus")
    listener.top.msg_connect(transmitter, "sent", sender, "sent")
    assert b"".join(listener.run()) == content
    assert transmitter.counters()["dropped"] == 0


def test_stop_ends_a_receiver_on_an_endless_stream():
    listener = rig.Listener(analog.fastnoise_source_c(analog.GR_GAUSSIAN, 1, 1))
    listener.top.start()
    wait_until(lambda: listener.receiver.counters()["samples"])
    rig.stop(listener.top)
    assert listener.payloads() == []
