"""The stream emulator's arithmetic. Its statistics are in test_fading.py."""

import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import channels, kernel
from reference import channel as naive
from reference.scenes import complex_noise

RATE = 1.92e6
EVERYTHING = channels.profile("TDL-D", 1853, delay_spread_s=300e-9).replace(
    train=channels.high_speed_train().train
)


def emulate(model, signal, seed=0, noise_variance=0.0, rate=RATE):
    return kernel.ChannelEmulator(model, rate, seed, noise_variance).apply(signal)


def test_whole_delays_match_the_naive_model(simd_level):
    signal = complex_noise(np.random.default_rng(0), 70_001)
    paths = [(0.8, 0, 1500), (0.3 - 0.4j, 3, -900.25), (0.1j, 16384, 9e5)]
    expected = naive.whole_delay_paths(signal, paths, RATE)
    assert np.allclose(emulate(channels.paths(paths), signal), expected, atol=3e-6)


def test_no_channel_changes_no_bit():
    signal = complex_noise(np.random.default_rng(0), 1000).astype(np.complex64)
    assert np.array_equal(emulate(channels.awgn(), signal), signal)


def test_a_fractional_path_matches_the_naive_model(simd_level):
    signal = naive.band_limited_noise(np.random.default_rng(0), 400)
    gain, delay, doppler_hz = 0.6 - 0.5j, 2.37, 12345
    time = np.arange(20, 380) - delay
    turn = np.exp(2j * np.pi * doppler_hz * time / RATE)
    expected = gain * turn * naive.periodic_signal_at(signal, time)
    out = emulate(channels.paths([(gain, delay, doppler_hz)]), signal)
    assert naive.error_db(out[20:380], expected) < -62


def test_the_interpolator_is_accurate_at_every_fraction_and_frequency():
    frequencies = np.linspace(-0.4, 0.4, 161)
    worst = 0
    for delay in 10 + np.linspace(0, 1, 42):
        taps = emulate(channels.paths([(1, delay, 0)]), [1])
        response = np.exp(-2j * np.pi * np.outer(frequencies, np.arange(len(taps)) - delay)) @ taps
        worst = max(worst, np.abs(response - 1).max())
    assert 20 * np.log10(worst) < -58


@pytest.mark.parametrize("doppler_hz", [5, 1853, 40e3, 9e5])
def test_a_fading_tap_is_its_gain_times_the_delayed_signal(simd_level, doppler_hz):
    def fading(delay):
        return otfs.ChannelModel([otfs.Tap(0.7, delay, doppler_hz, fading=True)])

    signal = naive.band_limited_noise(np.random.default_rng(0), 400)
    gains = emulate(fading(0), np.ones(400))[20:380]
    expected = gains * naive.periodic_signal_at(signal, np.arange(20, 380) - 4.6)
    assert naive.error_db(emulate(fading(4.6), signal)[20:380], expected) < -60


def test_fading_taps_add_up(simd_level):
    model = channels.profile("ETU", 300)
    signal = complex_noise(np.random.default_rng(0), 1500)

    def alone(kept):
        taps = [tap if i == kept else tap.replace(gain=0) for i, tap in enumerate(model.taps)]
        return emulate(model.replace(taps=taps), signal, rate=19.2e6)

    expected = sum(alone(i) for i in range(len(model.taps)))
    assert np.allclose(emulate(model, signal, rate=19.2e6), expected, atol=1e-5)


def test_gains_between_knots_are_accurate():
    # A second, very fast tap of no power forces a knot at every sample.
    slow = otfs.Tap(1, 0, 1853, fading=True)
    exact = emulate(otfs.ChannelModel([slow, otfs.Tap(0, 0, RATE / 2, True)]), np.ones(20_000))
    assert -100 < naive.error_db(emulate(otfs.ChannelModel([slow]), np.ones(20_000)), exact) < -70


def test_every_simd_path_agrees_with_the_plain_one(simd_level):
    signal = complex_noise(np.random.default_rng(0), 3000)
    out = emulate(EVERYTHING, signal, 4, 0.1)
    kernel.set_simd_level("plain")
    assert np.allclose(out, emulate(EVERYTHING, signal, 4, 0.1), atol=2e-5)


FAULTS = otfs.Impairments(-9000, 5e4, 200, 1, 3, 0.1j, 0.2, -3e5)


@pytest.mark.parametrize(
    "make",
    [
        lambda: kernel.ChannelEmulator(EVERYTHING, RATE, 1, 0.01),
        lambda: kernel.ImpairmentEmulator(FAULTS, RATE, 1),
    ],
    ids=["channel", "impairments"],
)
def test_chunks_change_no_bit(simd_level, make):
    rng = np.random.default_rng(0)
    signal = complex_noise(rng, 80_000)
    whole = make().apply(signal)
    cuts = np.cumsum([*[1] * 150, 0, *[7] * 50, 4096, *rng.integers(1, 3000, 40)])
    channel = make()
    parts = [channel.process(part) for part in np.split(signal, cuts)]
    assert np.array_equal(np.concatenate([*parts, channel.process([], last=True)]), whole)
    channel.restart(1)
    assert np.array_equal(channel.apply(signal), whole)


def test_seeds_differ_and_noise_has_its_variance():
    first, second = (emulate(channels.awgn(), np.zeros(100_000), seed, 0.25) for seed in (1, 2))
    assert np.var(first) == pytest.approx(0.25, rel=0.015)
    assert abs(np.vdot(first, second)) / len(first) < 0.003


def test_doppler_keeps_its_phase_over_a_long_run():
    channel = kernel.ChannelEmulator(channels.paths([(1, 0, 1234.567)]), RATE)
    ones = np.ones(1 << 20, np.complex64)
    last = [channel.process(ones)[-1] for _ in range(8)][-1]
    assert last == pytest.approx(np.exp(2j * np.pi * 1234.567 * (2**23 - 1) / RATE), abs=1e-6)


@pytest.mark.parametrize("fading", [False, True])
def test_a_new_doppler_starts_from_the_old_phase(fading):
    def model(doppler_hz):
        return otfs.ChannelModel([otfs.Tap(1, 0, doppler_hz, fading)])

    channel = kernel.ChannelEmulator(model(100), RATE)
    before = channel.process(np.ones(33_333))
    channel.set_model(model(1000))
    after = channel.process(np.ones(200_000))
    assert abs(after[0] - before[-1]) < 2e-3
    rms_doppler_hz = np.std(np.diff(after)) / np.std(after) * RATE / (2 * np.pi)
    assert rms_doppler_hz == pytest.approx(707 if fading else 1000, rel=0.05)


def test_a_new_path_hears_the_past():
    signal = complex_noise(np.random.default_rng(0), 100_000).astype(np.complex64)
    channel = kernel.ChannelEmulator(channels.awgn(), RATE)
    channel.process(signal[:90_000])
    with pytest.raises(ValueError, match="doppler_hz"):
        channel.set_model(channels.paths([(1, 0, RATE)]))
    channel.set_model(channels.paths([(1, 16384, 0)]))
    assert np.array_equal(channel.apply(signal[90_000:]), signal[90_000 - 16384 :])


def test_a_bad_sample_spoils_only_its_neighbours():
    signal = np.ones(500, complex)
    signal[[100, 101]] = np.nan, np.inf
    spoiled = np.flatnonzero(~np.isfinite(emulate(EVERYTHING, signal)))
    assert 90 <= spoiled.min() <= spoiled.max() <= 120


def test_empty_input_and_a_finished_stream():
    channel = kernel.ChannelEmulator(EVERYTHING, RATE, 0, 1.0)
    assert channel.apply([]).size == 0
    with pytest.raises(ValueError, match="restart"):
        channel.apply([1])


@pytest.mark.parametrize("scenario", [1, 3])
def test_the_train_follows_the_standard(scenario):
    figures = {1: (1000, 50, 350, 1340), 3: (300, 2, 300, 1150)}[scenario]
    rate = 8000
    gains = emulate(channels.high_speed_train(scenario, start_s=1), np.ones(25 * rate), rate=rate)
    doppler_hz = np.angle(gains[1:] * gains[:-1].conj()) * rate / (2 * np.pi)
    expected = naive.train_doppler_hz(1 + (np.arange(len(doppler_hz)) + 0.5) / rate, *figures)
    assert np.allclose(np.abs(gains), 1, atol=1e-6)
    assert np.allclose(doppler_hz, expected, atol=0.05)


@pytest.mark.parametrize(
    ("model", "rate", "words"),
    [
        (channels.random_paths(), RATE, "frame_channel"),
        (channels.awgn(), 0, "sample_rate_hz must be from 1"),
        (channels.awgn(), np.nan, "sample_rate_hz"),
        (channels.profile("EVA", 600), 1000, "doppler_hz must be from 0 to 500"),
        (channels.high_speed_train(), 1000, "max_doppler_hz"),
        (channels.profile("ETU", 5), 1e10, "delay in samples must be from 0 to 16384"),
    ],
)
def test_refusals(model, rate, words):
    with pytest.raises(ValueError, match=words):
        kernel.ChannelEmulator(model, rate)
