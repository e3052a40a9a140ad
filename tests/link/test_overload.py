"""A live receiver that is given more than it can decode.

A whole recording at once is such a stream on any machine: finding a burst costs under a tenth as
much as decoding it near its threshold.
"""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from gnuradio import otfs_window as otfs
from link.air import FAST_EVA, VEHICULAR, bursts, full_frame, payloads, through

MOBILE = otfs.preset("mobile")
OUTCOMES = ("good_bursts", "header_errors", "crc_errors", "truncated", "dropped_bursts")


def receive(link, samples, **options):
    receiver = otfs.kernel.PacketReceiver(link, **options)
    packets = receiver.process(samples) + receiver.finish()
    counters = receiver.counters()
    assert counters["preambles"] == sum(counters[name] for name in OUTCOMES)
    assert len(receiver.take_reports()) == counters["preambles"] - counters["dropped_bursts"]
    return [payload for _, payload in packets], counters


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("link", [VEHICULAR, MOBILE], ids=["format 1", "format 2"])
def test_a_live_receiver_with_time_to_spare_gives_the_same_packets(link, threads):
    # Packets of one segment and of several, with silence after each.
    sent = [payloads(1, size, size)[0] for size in (20, 900, 100, 1200, 60)]
    samples = through(link, bursts(link, sent, gap=12_000), 20, FAST_EVA)
    received, counters = receive(link, samples, threads=threads, live=True)
    assert received == sent
    assert counters == receive(link, samples)[1]


@pytest.mark.parametrize(
    ("link", "size", "snr_db", "count"),
    [
        (*full_frame(VEHICULAR, "64qam", "3/4"), 19.5, 1200),
        (MOBILE.replace(mcs=18), 12_000, 24, 150),
    ],
    ids=["format 1", "format 2"],
)
def test_a_flood_is_shed_and_counted_and_the_rest_comes_in_order(link, size, snr_db, count):
    sent = payloads(count, size)
    received, counters = receive(
        link, through(link, bursts(link, sent), snr_db, FAST_EVA), live=True
    )
    assert counters["dropped_bursts"] > 0
    assert counters["hurried_bursts"] <= counters["crc_errors"]
    # A second of the stream may wait, and a fifth of that at least must then be decoded.
    assert len(received) > 0.2 * link.sample_rate_hz / link.burst_len(size)
    assert received == [payload for payload in sent if payload in set(received)]


def test_attempts_that_gain_nothing_go_before_any_burst_does():
    # These bursts are too weak for any attempt, and too few to fill the queue.
    link = MOBILE.replace(mcs=18)
    samples = through(link, bursts(link, payloads(40, 12_000)), 21, FAST_EVA)
    patient, live = receive(link, samples)[1], receive(link, samples, live=True)[1]
    assert patient["hurried_bursts"] == patient["dropped_bursts"] == live["dropped_bursts"] == 0
    assert live["hurried_bursts"] > 20
    assert live["retries"] < patient["retries"] / 2


def test_the_block_sheds_only_if_it_is_told_that_it_is_live():
    link = MOBILE.replace(mcs=18)
    samples = through(link, bursts(link, payloads(30, 12_000)), 21, FAST_EVA)
    hurried = {}
    for live in (False, True):
        top, receiver = gr.top_block(), otfs.receiver(link, live=live)
        top.connect(blocks.vector_source_c(samples), receiver)
        top.run()
        hurried[live] = receiver.counters()["hurried_bursts"]
    assert hurried[False] == 0 < hurried[True]


def test_silence_between_bursts_is_no_backlog():
    link, size = full_frame(VEHICULAR, "64qam", "3/4")
    sent = payloads(60, size)
    samples = through(link, bursts(link, sent, gap=100_000), 21, FAST_EVA)
    counters = receive(link, samples, live=True)[1]
    assert (counters["frames"], counters["dropped_bursts"]) == (60, 0)


@pytest.mark.parametrize("link", [VEHICULAR, MOBILE], ids=["format 1", "format 2"])
def test_packets_that_wait_across_a_gap_keep_their_own_times(link):
    halves = [through(link, bursts(link, payloads(8, 200), gap=500), 15, FAST_EVA)] * 2
    tags = [
        gr.tag_utils.python_to_tag((offset, pmt.intern("rx_time"), time, pmt.PMT_F))
        for offset, seconds in ((0, 5), (len(halves[0]), 70))
        for time in [pmt.make_tuple(pmt.from_uint64(seconds), pmt.from_double(0))]
    ]
    top, receiver, store = gr.top_block(), otfs.receiver(link, live=True), blocks.message_debug()
    top.connect(blocks.vector_source_c(np.concatenate(halves), False, 1, tags), receiver)
    top.msg_connect(receiver, "pdus", store, "store")
    top.run()
    metadata = [pmt.to_python(pmt.car(store.get_message(i))) for i in range(store.num_messages())]
    assert [each["rx_time"][0] for each in metadata] == [5] * 8 + [70] * 8
    assert receiver.counters()["gaps"] == 1


@pytest.mark.parametrize(
    ("costs_s", "needed_attempts"),
    [
        ([1, 10, 10], [1, 1, 1, 2]),  # the first attempt decodes most
        ([1, 2, 2, 2], [3, 3, 2, 3]),  # every message needs several
        ([1, 1, 30], [2, 2, 3, 9]),
        ([1, 1, 1], [9]),  # nothing helps
    ],
)
def test_the_attempts_kept_are_those_that_decode_most_for_their_time(costs_s, needed_attempts):
    def messages_per_s(limit):
        spent_s = sum(sum(costs_s[: min(needed, limit)]) for needed in needed_attempts)
        return sum(needed <= limit for needed in needed_attempts) / spent_s

    best = 1 + np.argmax([messages_per_s(limit) for limit in range(1, len(costs_s) + 1)])
    assert otfs.kernel._best_attempt_count(costs_s, needed_attempts * 30) == best
