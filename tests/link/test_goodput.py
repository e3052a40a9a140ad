"""Short runs of the rows of docs/goodput.md, through the real transmitter and receiver."""

import json
from pathlib import Path

import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import simulation

RESULTS = Path(__file__).resolve().parents[2] / "benchmarks" / "goodput" / "results"
OFFSETS = otfs.Impairments(carrier_offset_hz=45e3, clock_offset_ppm=40)
FAST_EVA = "EVA, 1,853 Hz"
CHANNELS = {
    FAST_EVA: otfs.channels.profile("EVA", 1853),
    "EVA, 70 Hz": otfs.channels.profile("EVA", 70),
    "ETU, 1,853 Hz": otfs.channels.profile("ETU", 1853),
    "One Rayleigh tap, 1,853 Hz": otfs.ChannelModel([otfs.Tap(doppler_hz=1853, fading=True)]),
    "HST1": otfs.channels.profile("HST1"),
}
SEED = 3  # the benchmark chose its modes on 1, and reported on 2


def stored(link, snr_db, preset="mobile", channel=FAST_EVA, packet_bytes=1500):
    results = json.loads((RESULTS / f"{link}.json").read_text("utf-8"))["results"]
    return results[f"{preset}; {channel}; {packet_bytes} bytes; {snr_db} dB"]


def run_again(bursts, snr_db, preset="mobile", channel=FAST_EVA, packet_bytes=1500):
    """Format 2 in the mode that the benchmark chose, and the benchmark's result."""
    published = stored("format-2", snr_db, preset, channel, packet_bytes)
    scenario = simulation.PacketScenario(
        link=otfs.preset(preset).replace(**published["settings"]),
        packet_bytes=packet_bytes,
        channel=CHANNELS[channel],
        impairments=OFFSETS,
    )
    packets = bursts * published["sent"] // published["counters"]["bursts"]
    (point,) = simulation.simulate(scenario, snr_db, frames=packets, seed=SEED, workers=1).points
    assert point.corrupted_packets == 0
    return point, published


@pytest.mark.parametrize(
    ("preset", "packet_bytes", "snr_db", "target_mbit_s"),
    [
        ("mobile", 1500, 0, 0.5),
        ("mobile", 1500, 5, 1.2),
        ("mobile", 1500, 10, 2.1),
        ("mobile", 1500, 15, 3.3),
        ("mobile", 1500, 20, 4.4),
        ("mobile", 1500, 25, 5.4),
        ("mobile-wide", 1500, 5, 12.5),
        ("mobile-wide", 1500, 15, 35),
        ("mobile-wide", 1500, 25, 57),
        ("mobile", 60, 15, 2.3),
    ],
)
def test_goodput_in_fast_eva(preset, packet_bytes, snr_db, target_mbit_s):
    bursts = 40 if preset == "mobile" else 8
    point, published = run_again(bursts, snr_db, preset, packet_bytes=packet_bytes)
    assert point.goodput_bps >= 1e6 * target_mbit_s
    assert point.goodput_bps_high >= published["low_bps"]


@pytest.mark.parametrize("preset", ["mobile", "mobile-wide"])
def test_the_snr_is_that_of_the_samples_sent(preset):
    link = otfs.preset(preset).replace(mcs=12)
    burst = otfs.kernel.PacketTransmitter(link).burst(np.random.default_rng(0).bytes(8000))
    assert np.mean(np.abs(burst) ** 2) == pytest.approx(link.burst_power, rel=0.03)


def test_a_lone_short_packet_is_brief_and_arrives():
    link = otfs.preset("mobile").replace(mcs=otfs.mcs_for_snr(15))
    transmitter = otfs.kernel.PacketTransmitter(link)
    emulator = otfs.kernel.ChannelEmulator(
        CHANNELS[FAST_EVA], link.sample_rate_hz, SEED, link.burst_power * 10**-1.5
    )
    random = np.random.default_rng(SEED)
    sent = [random.bytes(60) for _ in range(100)]
    bursts = [transmitter.burst(payload) for payload in sent]
    assert max(map(len, bursts)) < 0.8e-3 * link.sample_rate_hz

    samples = emulator.apply(np.concatenate([np.pad(burst, 1000) for burst in bursts]))
    samples = otfs.kernel.ImpairmentEmulator(OFFSETS, link.sample_rate_hz).apply(samples)
    receiver = otfs.kernel.PacketReceiver(link, threads=1)
    arrived = {payload for _, payload in receiver.process(samples) + receiver.finish()}
    assert len(arrived & set(sent)) >= 85
