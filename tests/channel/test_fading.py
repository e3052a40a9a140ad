"""The statistics of fading, against their closed forms."""

import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import channels, kernel
from scipy import special, stats

RATE = 10_000
ONE_TAP = otfs.ChannelModel([otfs.Tap(1, 0, 100, fading=True)])


def realisations(model, signal, count, rate=RATE):
    channel, rows = kernel.ChannelEmulator(model, rate), []
    for stream in range(count):
        channel.restart(0, stream)
        rows.append(channel.apply(signal))
    return np.array(rows, complex)


@pytest.fixture(scope="module")
def ensemble():
    return realisations(ONE_TAP, np.ones(400), 6000)


@pytest.fixture(scope="module")
def long_run():
    return realisations(ONE_TAP, np.ones(1 << 19), 1)[0]


def j0(lags):
    return special.j0(2 * np.pi * 100 * lags / RATE)


def test_autocorrelation_over_realisations_is_j0(ensemble):
    for start in (0, 77):
        correlation = np.mean(ensemble[:, start:] * ensemble[:, [start]].conj(), axis=0)
        assert np.abs(correlation - j0(np.arange(400 - start))).max() < 0.04


def test_autocorrelation_over_time_is_j0(long_run):
    correlation = np.fft.ifft(np.abs(np.fft.fft(long_run)) ** 2)[:600] / len(long_run)
    assert np.abs(correlation - j0(np.arange(600))).max() < 0.04


def test_the_envelope_is_rayleigh_and_the_phase_uniform(ensemble):
    gains = ensemble[:, 123]
    assert stats.kstest(np.abs(gains), stats.rayleigh(scale=0.5**0.5).cdf).pvalue > 0.01
    assert stats.kstest(np.angle(gains), stats.uniform(-np.pi, 2 * np.pi).cdf).pvalue > 0.01
    assert abs(np.mean(ensemble**2)) < 0.02  # I and Q are uncorrelated and equally strong


@pytest.mark.parametrize("level_db", [-30, -20, -10, 0])
def test_deep_fades_are_as_frequent_as_rayleigh_says(ensemble, level_db):
    level = 10 ** (level_db / 10)
    assert np.mean(np.abs(ensemble) ** 2 < level) == pytest.approx(-np.expm1(-level), rel=0.1)


@pytest.mark.parametrize("level", [0.3, 1.0])
def test_level_crossing_rate(long_run, level):
    below = np.abs(long_run) < level
    per_second = np.sum(below[1:] & ~below[:-1]) * RATE / len(long_run)
    expected = np.sqrt(2 * np.pi) * 100 * level * np.exp(-(level**2))
    assert per_second == pytest.approx(expected, rel=0.05)


def test_taps_are_independent_and_have_the_profiles_powers():
    # At 100 MS/s, each of EVA's delays is a whole number of samples.
    responses = realisations(channels.profile("EVA", 70), [1], 3000, rate=100e6)
    delays = [0, 3, 15, 31, 37, 71, 109, 173, 251]
    powers = 10 ** (np.array([0, -1.5, -1.4, -3.6, -0.6, -9.1, -7, -12, -16.9]) / 10)
    assert list(np.flatnonzero(responses.any(axis=0))) == delays
    taps = responses[:, delays] / np.sqrt(powers / powers.sum())
    assert np.abs(taps.conj().T @ taps / len(taps) - np.eye(9)).max() < 0.06


def test_frequency_correlation_with_fractional_delays():
    model, rate = channels.profile("TDL-C", 10, delay_spread_s=1e-6), 1.92e6
    responses = realisations(model.replace(bulk_delay_samples=10), [1], 2000, rate)
    cycles = np.linspace(0, 0.4, 30)
    spectra = responses @ np.exp(-2j * np.pi * np.outer(np.arange(responses.shape[1]) - 10, cycles))
    expected = sum(
        abs(tap.gain) ** 2 * np.exp(-2j * np.pi * cycles * rate * tap.delay_s) for tap in model.taps
    )
    assert np.abs(np.mean(spectra * spectra[:, :1].conj(), axis=0) - expected).max() < 0.06


@pytest.mark.parametrize(("name", "k_db"), [("TDL-D", 13.3), ("TDL-E", 22)])
def test_the_first_tap_is_rice_with_its_ray_at_seven_tenths(name, k_db):
    model = channels.profile(name, 100, delay_spread_s=1e-7)
    first = channels.normalized(model.replace(taps=[t for t in model.taps if t.delay_s == 0]))
    gains = realisations(first, np.ones(50), 2000)
    k = 10 ** (k_db / 10)
    rice = stats.rice(np.sqrt(2 * k), scale=np.sqrt(0.5 / (k + 1)))
    assert stats.kstest(np.abs(gains[:, 30]), rice.cdf).pvalue > 0.01
    ray = np.sqrt(k / (k + 1)) * np.exp(2j * np.pi * 70 * np.arange(50) / RATE)
    assert np.abs(gains.mean(axis=0) - ray).max() < 0.02
