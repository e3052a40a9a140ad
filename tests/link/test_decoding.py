import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from link.air import FAST_EVA, VEHICULAR, WIDEBAND, bursts, full_frame, payloads, receive, through

PAPER = otfs.preset("paper")


@pytest.mark.parametrize(
    ("modulation", "code_rate", "published_db"),
    [("qpsk", "1/2", 3.5), ("16qam", "1/2", 4.5), ("64qam", "3/4", 5)],
)
def test_sensitivity_of_short_packets_in_fast_fading(modulation, code_rate, published_db):
    """tests/release holds the packets that fill their frames."""
    offsets = otfs.Impairments(carrier_offset_hz=-43e3, clock_offset_ppm=35)
    scenario = otfs.simulation.PacketScenario.from_preset(
        "vehicular", 200, modulation=modulation, code_rate=code_rate, impairments=offsets
    )
    (point,) = otfs.simulation.simulate(scenario, published_db + 0.5, frames=600, workers=1).points
    assert point.per_low <= 0.01
    assert point.corrupted_packets == 0


def test_wideband_back_to_back_needs_only_the_cheapest_detector():
    sent = payloads(100, 1500)
    received, _, counters = receive(
        WIDEBAND, through(WIDEBAND, bursts(WIDEBAND, sent), 14, FAST_EVA)
    )
    assert received == sent
    assert counters["retries"] == 0


@pytest.mark.parametrize("name", otfs.PRESET_NAMES)
def test_every_modulation_and_rate_at_the_edges_of_a_segment(name):
    parts, sent = [], []
    for modulation in ("bpsk", "qpsk", "16qam", "64qam"):
        for code_rate in ("none", "1/2", "2/3", "3/4", "5/6"):
            link = otfs.preset(name).replace(modulation=modulation, code_rate=code_rate)
            full = link.payload_capacity(link.frame_count(1))
            own = [payloads(1, size, len(sent))[0] for size in (1, full, full + 1)]
            parts.append(through(link, bursts(link, own), 45))
            sent += own
    assert receive(otfs.preset(name), np.concatenate(parts))[0] == sent


@pytest.mark.parametrize(
    ("modulation", "code_rate", "snr_db"), [("16qam", "1/2", 7), ("64qam", "2/3", 14.5)]
)
def test_the_first_attempt_suffices_near_the_threshold(modulation, code_rate, snr_db, simd_level):
    link, size = full_frame(VEHICULAR, modulation, code_rate)
    sent = payloads(20, size)
    received, _, counters = receive(link, through(link, bursts(link, sent), snr_db))
    assert received == sent
    assert counters["retries"] == 0
    assert len(receive(link, through(link, bursts(link, sent), snr_db - 3))[0]) < 10


def test_re_estimation_rescues_packets():
    link, size = full_frame(VEHICULAR, "64qam", "3/4")
    samples = through(link, bursts(link, payloads(30, size)), 23, FAST_EVA)
    lost = [30 - len(receive(link.replace(reestimations=n), samples)[0]) for n in (0, 2)]
    assert lost[1] < lost[0] / 2


def test_the_short_cuts_lose_few_packets_that_a_thorough_receiver_gets():
    link, size = full_frame(VEHICULAR, "16qam", "1/2")
    samples = through(link, bursts(link, payloads(60, size)), 9, FAST_EVA)
    quick, _, quick_counters = receive(link, samples)
    thorough, _, thorough_counters = receive(link, samples, thorough=True)
    assert quick_counters["retries"] != thorough_counters["retries"]
    assert 60 > len(thorough) > 20
    assert len(quick) >= len(thorough) - 3


def test_chunks_and_threads_change_nothing():
    rng = np.random.default_rng(4)
    sent = [rng.bytes(size) for size in rng.integers(1, 1000, 30)]
    samples = through(VEHICULAR, bursts(VEHICULAR, sent), 3, FAST_EVA, carrier_offset_hz=9e3)
    expected = receive(VEHICULAR, samples)
    assert 0 < expected[2]["crc_errors"] < len(sent)
    assert receive(VEHICULAR, samples, threads=3) == expected

    receiver, packets = otfs.kernel.PacketReceiver(VEHICULAR, threads=2), []
    for chunk in np.split(samples, np.cumsum(rng.choice([1, 7, 300, 4096], 300))):
        packets += receiver.process(chunk)
    packets += receiver.finish()
    assert packets == list(zip(expected[1], expected[0], strict=True))
    assert receiver.counters() == expected[2]


@pytest.mark.parametrize("estimator", ["subspace", "threshold"])
@pytest.mark.parametrize("detector", ["auto", "mmse", "ep", "spa", "mp", "mrc"])
def test_every_estimator_and_detector(estimator, detector):
    link = PAPER.replace(estimator=estimator, detector=detector)
    model = otfs.channels.paths([(1, 0, 300), (0.5j, 2, -420)])
    sent = payloads(2, 150)
    samples = through(link, bursts(link, sent), 22, model, carrier_offset_hz=3e3)
    assert receive(link, samples)[0] == sent


@pytest.mark.parametrize("prefix", ["cp", "rcp", "zp", "rzp"])
def test_every_prefix_at_an_awkward_size(prefix):
    frame = otfs.FrameFormat(13, 37, prefix, 3, pilot="spread", pilot_db=24, max_doppler_bins=2)
    link = otfs.LinkConfig(frame, "16qam", preamble_repeats=3)
    model = otfs.channels.paths([(0.5, 0, 900), (1, 2, -1500)])
    sent = payloads(3, 400)
    samples = through(link, bursts(link, sent), 25, model, carrier_offset_hz=-2e4)
    assert receive(link, samples)[0] == sent


@pytest.mark.parametrize("side", ["tx_window", "rx_window"])
@pytest.mark.parametrize("axis", ["time", "frequency"])
def test_a_window_on_either_side(side, axis):
    link = VEHICULAR.replace(**{side: otfs.windows.kaiser(VEHICULAR.frame, 3, axis=axis)})
    sent = payloads(5, 300)
    assert receive(link, through(link, bursts(link, sent), 18, FAST_EVA))[0] == sent


@pytest.mark.parametrize("link", [VEHICULAR, WIDEBAND], ids=["vehicular", "wideband"])
def test_metadata_matches_the_channel(link):
    apart_s, offset_hz = 2e-6, 21e3
    model = otfs.channels.paths([(1, 8, 600), (1, 8 + apart_s * link.sample_rate_hz, -1000)])
    samples = through(link, bursts(link, payloads(8, 100)), 20, model, carrier_offset_hz=offset_hz)
    metadata = receive(link, samples)[1]
    assert [packet["sequence"] for packet in metadata] == list(range(8))
    assert {packet["sample_count"] for packet in metadata} == {link.burst_len(100)}

    def mean(key):
        return np.mean([packet[key] for packet in metadata])

    assert mean("snr_db") == pytest.approx(20, abs=0.7)
    assert mean("carrier_offset_hz") == pytest.approx(offset_hz - 200, abs=60)
    assert mean("doppler_spread_hz") == pytest.approx(800, rel=0.1)
    assert mean("delay_spread_s") == pytest.approx(apart_s / 2, rel=0.1)


def test_evm_matches_the_symbols_and_the_channel_is_readable():
    samples = through(VEHICULAR, bursts(VEHICULAR, payloads(6, 100)), 18)
    metadata = receive(VEHICULAR, samples, monitoring=True)[1]
    symbols = np.concatenate([packet["symbols"] for packet in metadata])
    error = symbols - (np.sign(symbols.real) + 1j * np.sign(symbols.imag)) / np.sqrt(2)
    assert np.mean([packet["evm"] for packet in metadata]) == pytest.approx(error.std(), rel=0.1)
    assert len(metadata[0]["channel"]) == VEHICULAR.frame.channel_len
