"""Acquisition and tracking. Dense constellations show any error in timing, carrier or tones."""

import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from link.air import (
    FAST_EVA,
    VEHICULAR,
    WIDEBAND,
    bursts,
    full_frame,
    payloads,
    receive,
    silence,
    through,
)

radio_presets = pytest.mark.parametrize(
    "link", [VEHICULAR, WIDEBAND], ids=["vehicular", "wideband"]
)


@radio_presets
def test_any_arrival_time_offset_and_scale(link, simd_level):
    rng = np.random.default_rng(1)
    link, size = full_frame(link, "64qam", "3/4")
    sent = payloads(1, size)
    receiver, position = otfs.kernel.PacketReceiver(link), 0
    for offset_hz, scale in zip(np.linspace(-50e3, 50e3, 9), [1e-4, 1e3, 1] * 3, strict=True):
        lead, fraction = int(rng.integers(600)), rng.uniform()
        model = otfs.channels.paths([(1, 8 + fraction, 0)])
        samples = through(link, bursts(link, sent, lead), 30, model, carrier_offset_hz=offset_hz)
        ((metadata, payload),) = receiver.process(np.float32(scale) * samples)
        assert [payload] == sent
        assert metadata["sample_start"] == pytest.approx(position + lead + 8 + fraction, abs=1)
        assert metadata["carrier_offset_hz"] == pytest.approx(offset_hz, abs=20)
        position += len(samples)


@radio_presets
@pytest.mark.parametrize("ppm", [-40, 40])
def test_clock_offset_through_the_longest_packet(link, ppm):
    link = link.replace(modulation="bpsk")
    sent = payloads(1, 65535)
    samples = bursts(link, sent, gap=200)
    assert len(samples) * 40e-6 > link.frame.prefix_len / 2
    samples = through(
        link, samples, 10, FAST_EVA, clock_offset_ppm=ppm, carrier_offset_hz=1e3 * ppm
    )
    assert receive(link, samples)[0] == sent


@pytest.mark.parametrize("error_hz", [-11e3, 11e3])
def test_a_preamble_that_misleads_about_the_carrier(error_hz):
    sent = payloads(1, 4000)
    samples = bursts(WIDEBAND, sent, lead=0)
    t = np.arange(WIDEBAND.preamble_len)
    samples[t] *= np.exp(2j * np.pi * error_hz / WIDEBAND.sample_rate_hz * t)
    received, (metadata,), _ = receive(WIDEBAND, through(WIDEBAND, samples, 10))
    assert received == sent
    assert metadata["carrier_offset_hz"] == pytest.approx(0, abs=50)


def test_a_drifting_carrier_is_followed():
    sent = payloads(1, 20000)
    samples = bursts(VEHICULAR, sent)
    seconds = np.arange(len(samples)) / VEHICULAR.sample_rate_hz
    drift = np.exp(1j * np.pi * 20e3 / seconds[-1] * seconds**2)
    assert receive(VEHICULAR, through(VEHICULAR, samples * drift, 10))[0] == sent


@radio_presets
@pytest.mark.parametrize("spur_cycles", [-0.31, 0.0021, 0.125, 0.46])
def test_dc_as_strong_as_the_signal_and_a_spur_10_db_below(link, spur_cycles):
    link, size = full_frame(link, "16qam", "3/4")
    sent, rms = payloads(20 if link.sample_rate_hz < 1e7 else 3, size), np.sqrt(link.burst_power)
    samples = through(
        link,
        bursts(link, sent, lead=0),
        25,
        FAST_EVA,
        carrier_offset_hz=-37e3,
        dc_offset=rms * np.exp(1j),
        spur_amplitude=rms / np.sqrt(10),
        spur_hz=spur_cycles * link.sample_rate_hz,
    )
    assert receive(link, samples)[0] == sent


def test_a_dc_too_weak_to_see_in_one_frame_is_learnt():
    sent, rms = payloads(30, 200), np.sqrt(VEHICULAR.burst_power)
    clean = through(VEHICULAR, bursts(VEHICULAR, sent), 40, carrier_offset_hz=7e3)
    evms = [
        np.mean([packet["evm"] for packet in receive(VEHICULAR, clean + dc)[1][15:]])
        for dc in (0, 0.035 * rms)
    ]
    assert evms[1] < 1.15 * evms[0]


@radio_presets
def test_phase_noise(link):
    link, size = full_frame(link, "16qam", "1/2")
    sent = payloads(8, size)
    samples = through(link, bursts(link, sent), 20, FAST_EVA, phase_noise_hz=100)
    assert receive(link, samples)[0] == sent


@radio_presets
@pytest.mark.parametrize("weak_db", [-3, -10, -20])
@pytest.mark.parametrize("weak_first", [True, False])
def test_a_weak_path_far_from_the_strong_one_is_kept(link, weak_db, weak_first):
    link, size = full_frame(link, "64qam", "5/6")
    weak, apart = 10 ** (weak_db / 20), 3.6e-6 * link.sample_rate_hz
    model = otfs.channels.paths(
        [(1, 8 + apart * weak_first, 1800), (weak, 8 + apart * (not weak_first), -1800)]
    )
    sent = payloads(2, size)
    samples = through(link, bursts(link, sent, gap=100), 32, model, carrier_offset_hz=12e3)
    assert receive(link, samples)[0] == sent


@pytest.mark.parametrize(("link", "count"), [(VEHICULAR, 300), (WIDEBAND, 100)])
def test_acquisition_works_below_where_the_strongest_code_does(link, count):
    samples = through(
        link, bursts(link, payloads(count, 1)), -3, FAST_EVA, carrier_offset_hz=44e3, seed=3
    )
    counters = receive(link, samples)[2]
    assert count - counters["preambles"] < (count - counters["packets"]) / 4


@radio_presets
@pytest.mark.parametrize("kind", ["noise", "dc", "tone", "tone on a bin", "clicks", "all"])
def test_no_signal_starts_no_decoding(link, kind):
    rng, t = np.random.default_rng(2), np.arange(300_000)
    parts = {
        "noise": rng.normal(size=2 * len(t)).view(complex),
        "dc": np.full(len(t), 3 - 2j),
        "tone": 5 * np.exp(0.7j * t),
        "tone on a bin": np.exp(2j * np.pi * t / 16),
        "clicks": 100.0 * (t % 128 == 0),
    }
    counters = receive(link, parts.get(kind, sum(parts.values())))[2]
    assert counters["preambles"] == counters["frames"] == 0
    assert counters["samples"] == len(t)


@radio_presets
@pytest.mark.parametrize("kept", [0.03, 0.15, 0.3, 0.5])
def test_a_burst_that_breaks_off_unannounced_hides_no_later_one(link, kept):
    long, *short = payloads(1, link.payload_capacity(3)) + payloads(2, 100)
    broken = bursts(link, [long])
    samples = np.concatenate([broken[: int(kept * len(broken))], bursts(link, short, lead=0)])
    assert receive(link, through(link, samples, 15))[0] == short


def test_a_gap_ends_the_burst_that_it_hits():
    sent = payloads(3, 600)
    samples, receiver = bursts(VEHICULAR, sent), otfs.kernel.PacketReceiver(VEHICULAR)
    cut = len(samples) // 2
    packets = receiver.process(samples[:cut]) + receiver.mark_gap()
    packets += receiver.process(samples[cut + 5 :]) + receiver.process(silence(10))
    assert [payload for _, payload in packets] == sent[::2]
    expected = {"gaps": 1, "truncated": 1, "missed": 1, "packets": 2, "payload_bytes": 1200}
    assert expected.items() <= receiver.counters().items()


def test_a_longer_preamble_survives_more_nulls():
    flat = otfs.ChannelModel(taps=[otfs.Tap(doppler_hz=1853, fading=True)])
    missed = []
    for repeats in (4, 16):
        link = VEHICULAR.replace(preamble_repeats=repeats)
        samples = through(link, bursts(link, payloads(300, 1)), 0, flat, carrier_offset_hz=2e4)
        missed.append(300 - len(receive(link, samples)[0]))
    assert missed[1] < missed[0] / 2, missed
