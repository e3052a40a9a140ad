"""Air format 2 from end to end."""

import json

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from gnuradio import otfs_window as otfs
from link.air import FAST_EVA, payloads, silence, through

MOBILE = otfs.preset("mobile")
OFFSETS = {"carrier_offset_hz": 45e3, "clock_offset_ppm": 40}


def bursts_of(link, sent, stream=0):
    transmitter = otfs.kernel.PacketTransmitter(link)
    for number, payload in enumerate(sent):
        transmitter.enqueue(payload, number, stream=stream)
    bursts = []
    while transmitter.queued():
        bursts.append(transmitter.next_burst())
    return bursts


def received(link, parts, snr_db=30, model=None, threads=1, chunk=None, **impairments):
    """(packets, reports)"""
    samples = through(
        link, np.concatenate([silence(333), *parts, silence(50)]), snr_db, model, **impairments
    )
    receiver = otfs.kernel.PacketReceiver(link, threads=threads)
    chunk = chunk or len(samples)
    packets = [
        p for i in range(0, len(samples), chunk) for p in receiver.process(samples[i : i + chunk])
    ]
    packets += receiver.finish()
    counters = receiver.counters()
    outcomes = ("header_errors", "crc_errors", "truncated", "good_bursts")
    assert counters["preambles"] == sum(counters[name] for name in outcomes)
    return packets, receiver.take_reports()


def contents(packets):
    return [payload for _, payload in packets]


@pytest.mark.parametrize("mcs", range(len(otfs.MODES)))
def test_every_mode_works_two_decibels_above_its_snr(mcs):
    link = MOBILE.replace(mcs=mcs)
    sent = payloads(8, link.payload_capacity(100) // 4 - 8, seed=mcs)
    snr_db = otfs.MODES[mcs].least_snr_db + 2
    packets, reports = received(link, bursts_of(link, sent), snr_db, FAST_EVA, seed=mcs, **OFFSETS)
    assert contents(packets) == sent
    # One burst's own mean Doppler shift scatters by about 200 Hz.
    assert reports[0]["carrier_offset_hz"] == pytest.approx(45e3, abs=600)
    assert reports[0]["doppler_spread_hz"] == pytest.approx(1853 / np.sqrt(2), rel=0.2)


def test_the_reported_carrier_includes_the_power_weighted_doppler_shift():
    paths = otfs.channels.paths([(0.8**0.5, 0, 1500), (0.2**0.5, 3, -1000)])
    [report] = received(MOBILE, bursts_of(MOBILE, payloads(1, 2000)), 25, paths)[1]
    assert report["carrier_offset_hz"] == pytest.approx(1000, abs=150)
    assert report["doppler_spread_hz"] == pytest.approx(1000, rel=0.15)


def test_every_instruction_set_decodes_dense_qam_in_fast_fading(simd_level):
    link, sent = MOBILE.replace(mcs=18), payloads(4, 1500)
    assert contents(received(link, bursts_of(link, sent), 27, FAST_EVA, **OFFSETS)[0]) == sent


@pytest.mark.parametrize("snr_db", [0, 10, 20, 30])
def test_the_reported_snr_is_the_links(snr_db):
    link = MOBILE.replace(mcs=0)
    [report] = received(link, bursts_of(link, payloads(1, 500)), snr_db)[1]
    assert report["snr_db"] == pytest.approx(snr_db, abs=0.7)


@pytest.mark.parametrize(
    "frame",
    [
        otfs.FrameFormat(
            20, 48, "cp", 8, fft_size=63, pilot="lattice", pilot_len=6, max_doppler_bins=2
        ),
        otfs.FrameFormat(
            4, 184, "cp", 40, fft_size=256, pilot="lattice", pilot_len=23, max_doppler_bins=0
        ),
        otfs.FrameFormat(64, 96, "cp", 12, fft_size=128, pilot="lattice", max_doppler_bins=10),
    ],
    ids=["odd sizes", "large primes and sub-bands", "long frames"],
)
def test_other_frames_and_a_tx_window(frame):
    window = otfs.windows.by_name(frame, "sine")
    link, sent = otfs.LinkConfig(frame, "16qam", tx_window=window), payloads(5, 700)
    channel = otfs.channels.profile("EVA", doppler_hz=500)
    assert (
        contents(received(link, bursts_of(link, sent), 22, channel, carrier_offset_hz=9e3)[0])
        == sent
    )


@pytest.mark.parametrize("snr_db", [35, 50, 100])
@pytest.mark.parametrize("model", [None, FAST_EVA], ids=["still", "fading"])
def test_short_bursts_of_dense_qam_have_no_floor(snr_db, model):
    link, sent = MOBILE.replace(mcs=18), [payloads(1, size)[0] for size in range(1, 600, 30)]
    transmitter = otfs.kernel.PacketTransmitter(link)
    parts = [transmitter.burst(payload, number) for number, payload in enumerate(sent)]
    assert contents(received(link, parts, snr_db, model, **OFFSETS)[0]) == sent


def test_threads_and_chunks_change_nothing():
    link = MOBILE.replace(mcs=9, max_burst_s=4e-3)
    parts = bursts_of(link, payloads(40, 300))
    runs = [
        received(link, parts, 8, FAST_EVA, threads, chunk)
        for threads, chunk in [(1, None), (3, 777)]
    ]
    assert runs[0] == runs[1]
    assert {"delivered", "crc_error"} <= {report["outcome"] for report in runs[0][1]}


@pytest.mark.parametrize("size", [1, 537, 560, 65535])
def test_a_packet_of_any_size_crosses_as_many_bursts_as_it_needs(size):
    link, [payload] = MOBILE.replace(mcs=0 if size < 1000 else 12), payloads(1, size)
    samples = otfs.kernel.PacketTransmitter(link).burst(payload, 7)
    assert len(samples) == link.burst_len(size)
    [(metadata, got)], reports = received(link, [samples])
    assert (got, metadata["sequence"]) == (payload, 7)
    assert max(report["sample_count"] for report in reports) <= 0.02 * link.sample_rate_hz


def test_a_lost_burst_takes_only_the_packets_that_it_holds_a_piece_of():
    link, sent = MOBILE.replace(mcs=3), payloads(5, 2000)
    parts = bursts_of(link, sent)
    whole = received(link, parts)[1]
    ended_before = sum(report["packets"] for report in whole[:2])
    packets, _ = received(link, parts[:2] + parts[3:])
    numbers = [metadata["sequence"] for metadata, _ in packets]
    assert contents(packets) == [sent[number] for number in numbers]
    assert numbers[:ended_before] == list(range(ended_before))
    assert ended_before not in numbers
    assert len(numbers) >= 3


def test_the_halves_of_two_packets_cannot_pass_for_one():
    link = MOBILE.replace(mcs=0)
    first, second = (bursts_of(link, payloads(1, 900, seed), seed) for seed in (1, 2))
    assert len(first) == 2
    assert received(link, [first[0], second[1]])[0] == []
    assert received(link, second)[0][0][0]["stream"] == 2


def test_broken_bursts_are_reported_and_hide_no_other():
    link, rng = MOBILE.replace(mcs=9), np.random.default_rng(0)
    transmitter = otfs.kernel.PacketTransmitter(link)
    parts = [transmitter.burst(payload, i) for i, payload in enumerate(payloads(6, 2000))]
    parts[1][768:] = rng.permutation(parts[1][768:])
    parts[2][3000:] = rng.permutation(parts[2][3000:])
    parts[3], parts[5] = parts[3][:4000], parts[5][:4000]
    packets, reports = received(link, parts)
    outcomes = ["delivered", "header_error", "crc_error", "truncated", "delivered", "truncated"]
    assert [report["outcome"] for report in reports] == outcomes
    assert [metadata["sequence"] for metadata, _ in packets] == [0, 4]


@pytest.mark.parametrize("scale", [1e-6, 1e6])
def test_any_level_and_bad_samples(scale):
    sent = payloads(2, 300)
    [burst] = bursts_of(MOBILE, sent)
    samples = burst * np.float32(scale)
    samples[2000:2002] = np.nan, np.inf
    receiver = otfs.kernel.PacketReceiver(MOBILE)
    assert contents(receiver.process(samples) + receiver.finish()) == sent


def test_messages_of_random_bytes_give_no_packet():
    rng = np.random.default_rng(0)
    transmitter = otfs.kernel.PacketTransmitter(MOBILE.replace(mcs=12))
    messages = [
        bytes([0, rng.integers(4), 0x60, 0, rng.integers(9)]) + rng.bytes(n) for n in range(40)
    ]
    messages += [b"\1", b"\xff\xff", rng.bytes(500)]
    parts = [transmitter.message_burst(transmitter.header_for(len(m)), m) for m in messages]
    packets, reports = received(MOBILE, parts)
    assert packets == []
    assert [report["outcome"] for report in reports] == ["delivered"] * len(messages)


@pytest.mark.parametrize(
    ("name", "changes", "cause"),
    [
        ("vehicular", {"mcs": 3}, "air format 2"),
        ("vehicular", {"modulation": "256qam"}, "air format 1"),
        ("mobile", {"mcs": 22}, "mcs"),
        ("mobile", {"mcs": 3, "modulation": "16qam"}, "takes the place"),
        ("mobile", {"detector": "spa"}, "detector"),
        ("mobile", {"max_burst_s": 5e-4}, "max_burst_s"),
    ],
)
def test_links_that_cannot_work_are_refused(name, changes, cause):
    with pytest.raises(ValueError, match=cause):
        otfs.preset(name).replace(**changes)


def test_a_lattice_too_sparse_for_the_stated_channel_is_refused():
    with pytest.raises(ValueError, match="too sparse"):
        MOBILE.frame.replace(max_doppler_bins=5)


def bursts_from_block(pdus):
    transmitter, sink, sent = (
        otfs.transmitter(MOBILE),
        blocks.vector_sink_c(),
        blocks.message_debug(),
    )
    graph = gr.top_block()
    graph.connect(transmitter, sink)
    graph.msg_connect(transmitter, "sent", sent, "store")
    for metadata, payload in pdus:
        pdu = pmt.cons(pmt.to_pmt(metadata), pmt.init_u8vector(len(payload), list(payload)))
        transmitter.to_basic_block()._post(pmt.intern("pdus"), pdu)
    transmitter.finish()
    graph.run()
    packets, reports = received(MOBILE, [np.array(sink.data(), np.complex64)])
    assert contents(packets) == [payload for _, payload in pdus]
    numbers = [pmt.to_python(sent.get_message(i))["sequence"] for i in range(sent.num_messages())]
    assert numbers == list(range(len(pdus)))
    assert sum(pmt.symbol_to_string(tag.key) == "tx_sob" for tag in sink.tags()) == len(reports)
    return [report["packets"] for report in reports]


def test_the_block_shares_bursts_as_the_metadata_allow():
    marks = [{}, {}, {"flush": True}, {}, {"tx_time": 5.0}, {}, {"stream": 9}, {"flush": False}]
    assert bursts_from_block(list(zip(marks, payloads(8, 50), strict=True))) == [3, 1, 2, 2]


def test_a_file_gives_the_same_samples_every_time(run_otfs, tmp_path):
    (tmp_path / "in").write_bytes(payloads(1, 100_000)[0])
    for name in ("a.cf32", "b.cf32"):
        status, out, _ = run_otfs(f"tx --preset mobile --expect-snr 15 --packet-bytes 20 in {name}")
        assert (status, "MCS 12" in out) == (0, True)
    assert (tmp_path / "a.cf32").read_bytes() == (tmp_path / "b.cf32").read_bytes()
    assert run_otfs("rx --preset mobile a.cf32 out")[0] == 0
    assert (tmp_path / "out").read_bytes() == (tmp_path / "in").read_bytes()


def test_the_test_pattern_gives_a_raw_error_rate_even_when_packets_fail(run_otfs):
    run_otfs("tx --preset mobile --code-rate none --test-pattern --packets 10 a.cf32")
    run_otfs("channel --preset mobile --snr 6 a.cf32 b.cf32")
    figures = json.loads(run_otfs("rx --preset mobile --test-pattern --json b.cf32")[1])
    assert figures["lost_packets"] == 10
    # QPSK's closed form gives 1.2% at this SNR, and 2.2% a decibel lower.
    assert 0.011 < figures["raw_ber"] < 0.022
