"""The interferers and the amplifier, against closed forms."""

import argparse
import pickle

import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import Interferer, kernel
from gnuradio.otfs_window.cli.options import channel as flags
from scipy import signal

RATE = 1.92e6
MIXTURE = otfs.Impairments(
    interferers=[
        Interferer("fsk", 1, 200e3, 20e3),
        Interferer("sweep", 1, -300e3, 50e3, 1e-3),
        Interferer("noise", 1, 850e3, 150e3),
        Interferer("noise", 9, period_s=1e-3, duty=0.01),
    ],
    amplifier_saturation=1.5,
    amplifier_phase_deg=20,
)


def alone(interferer, count=200_000, seed=0):
    faults = otfs.Impairments(interferers=[interferer])
    return kernel.ImpairmentEmulator(faults, RATE, seed).apply(np.zeros(count))


def instantaneous_hz(samples):
    return np.angle(samples[1:] * samples[:-1].conj()) * RATE / (2 * np.pi)


def parsed(*words):
    parser = argparse.ArgumentParser(exit_on_error=False)
    flags.add_impairment_arguments(parser)
    flags.add_noise_arguments(parser)
    return parser.parse_args(words)


def test_fsk_keys_two_tones_at_half_its_bandwidth():
    samples = alone(Interferer("fsk", 2, 200e3, 19.2e3))
    deviation_hz = instantaneous_hz(samples) - 200e3
    assert np.allclose(abs(samples), 2, atol=1e-4)
    assert np.allclose(abs(deviation_hz), 4800, atol=2)
    changes = np.flatnonzero(np.diff(deviation_hz > 0))
    assert set(np.diff(changes) % 200) == {0}
    assert 430 < len(changes) < 570


def test_a_sweep_crosses_its_band_and_returns_in_each_period():
    frequency_hz = instantaneous_hz(alone(Interferer("sweep", 1, -300e3, 100e3, 5e-3), 30_000))
    assert (frequency_hz.min(), frequency_hz.max()) == pytest.approx((-350e3, -250e3), abs=30)
    assert np.allclose(frequency_hz[9600:], frequency_hz[:-9600], atol=2)
    assert np.median(abs(np.diff(frequency_hz))) == pytest.approx(100e3 / 4800, rel=0.01)


@pytest.mark.parametrize(("centre_hz", "width_hz"), [(860e3, 200e3), (-5e3, 100e3), (0, 0)])
def test_noise_is_gaussian_flat_and_confined(centre_hz, width_hz):
    samples = alone(Interferer("noise", 3, centre_hz, width_hz))
    power = abs(samples) ** 2
    assert power.mean() == pytest.approx(9, rel=0.03)
    assert np.mean(power**2) / power.mean() ** 2 == pytest.approx(2, rel=0.05)
    hz, density = signal.welch(
        samples, RATE, ("kaiser", 14), 2048, detrend=False, return_onesided=False
    )
    width_hz = width_hz or RATE
    outside_hz = abs((hz - centre_hz + RATE / 2) % RATE - RATE / 2) - width_hz / 2
    level = density * width_hz / 9
    assert np.all(abs(level[outside_hz < -5e3] - 1) < 0.4)
    assert np.all(level[outside_hz > 10e3] < 3e-8)


def test_pulses_have_their_length_power_and_random_places():
    samples = alone(Interferer("noise", 5, period_s=2000 / RATE, duty=0.005), 400_000)
    edges = np.flatnonzero(np.diff(np.r_[False, samples != 0, False])).reshape(-1, 2)
    assert abs(len(edges) - 200) <= 2
    assert np.median(np.diff(edges)) == 10
    assert np.mean(abs(samples[samples != 0]) ** 2) == pytest.approx(25, rel=0.1)
    assert np.std(np.diff(edges[:, 0])) == pytest.approx(2000 / 6**0.5, rel=0.15)


@pytest.mark.parametrize("smoothness", [0.5, 2, 100])
def test_the_amplifier_follows_rapp(smoothness, simd_level):
    sent = np.geomspace(1e-4, 1e3, 999) * np.exp(1j * np.arange(999))
    faults = otfs.Impairments(
        amplifier_saturation=2, amplifier_smoothness=smoothness, amplifier_phase_deg=-30
    )
    drive = abs(sent / 2) ** 2
    gain = np.exp(-np.logaddexp(0, smoothness * np.log(drive)) / (2 * smoothness))
    expected = sent * gain * np.exp(-1j * np.radians(30) * drive / (1 + drive))
    assert np.allclose(kernel.ImpairmentEmulator(faults, RATE).apply(sent), expected, 1e-4, 0)


def test_cuts_change_no_bit_and_seeds_change_all():
    sent = kernel.Random(0).gaussian(20_000)
    emulator = kernel.ImpairmentEmulator(MIXTURE, RATE, 5)
    whole = emulator.apply(sent)
    emulator.restart(5)
    pieces = np.split(sent, np.sort(np.random.default_rng(0).integers(0, len(sent), 200)))
    assert np.array_equal(np.concatenate([emulator.process(piece) for piece in pieces]), whole)
    emulator.restart(6)
    assert np.all(emulator.apply(sent) != whole)


def test_the_text_of_impairments_without_them_is_the_released_one():
    assert repr(otfs.Impairments()).endswith("spur_amplitude=0.0, spur_hz=0.0)")
    assert "kind='sweep'" in repr(MIXTURE)
    assert "amplifier_saturation=1.5" in repr(MIXTURE)
    assert pickle.loads(pickle.dumps(MIXTURE)) == MIXTURE


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        (("radar", 1), "fsk, sweep, noise"),
        (("fsk", 1), "bandwidth_hz"),
        (("noise", 1, 1e3), "bandwidth_hz"),
        (("noise", np.nan), "amplitude"),
        (("noise", 1, 900e3, 200e3), "half the sample rate"),
        (("noise", 1, 0, 0, 1e-9, 0.5), "period_s"),
        (("noise", 1, 0, 0, 1e-3, 2), "duty"),
    ],
)
def test_bad_interferers_are_refused(fields, cause):
    with pytest.raises(ValueError, match=cause):
        alone(Interferer(*fields), 1)


def test_flags_are_relative_to_the_signal():
    args = parsed("--interferer", "fsk,20,frequency_hz=-2e5,bandwidth_hz=1e4")
    assert flags.impairments_from(args, 4).interferers == [Interferer("fsk", 20, -2e5, 1e4)]
    for text, cause in [("fsk", "expected"), ("noise,3,width=1", "NAME"), ("x,3", "kind")]:
        with pytest.raises(argparse.ArgumentError, match=cause):
            parsed("--interferer", text)
    with pytest.raises(ValueError, match="needs --amplifier-backoff-db"):
        flags.impairments_from(parsed("--amplifier-smoothness", "3"))


def test_the_flags_amplifier_comes_before_the_channel():
    args = parsed("--amplifier-backoff-db", "-20", "--amplifier-smoothness", "100")
    chain = flags.channel_blocks(args, otfs.channels.paths([otfs.Tap(3)]), RATE, 1.0)
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(blocks.vector_source_c([1] * 100), *chain, sink)
    graph.run()
    assert np.allclose(sink.data(), 0.3, atol=1e-4)
