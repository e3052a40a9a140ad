import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import kernel
from reference import channel as naive
from scipy import stats

RATE = 1.92e6


def impair(signal, seed=0, **faults):
    return kernel.ImpairmentEmulator(otfs.Impairments(**faults), RATE, seed).apply(signal)


def tone(frequency_hz, count):
    return np.exp(2j * np.pi * frequency_hz * np.arange(count) / RATE)


def test_no_faults_change_no_bit():
    signal = kernel.Random(0).gaussian(10_000)
    assert np.array_equal(impair(signal), signal)


def test_carrier_imbalance_dc_and_spur_match_the_naive_model(simd_level):
    signal = kernel.Random(0).gaussian(20_001)
    turned = signal * tone(-50e3, len(signal))
    angle = np.radians(4)
    q = 10 ** (1.5 / 20) * (turned.imag * np.cos(angle) + turned.real * np.sin(angle))
    expected = turned.real + 1j * q + (0.2 - 0.1j) + 0.3 * tone(123e3, len(signal))
    out = impair(
        signal,
        carrier_offset_hz=-50e3,
        iq_gain_db=1.5,
        iq_phase_deg=4,
        dc_offset=0.2 - 0.1j,
        spur_amplitude=0.3,
        spur_hz=123e3,
    )
    assert np.allclose(out, expected, atol=3e-6)


@pytest.mark.parametrize("ppm", [-10_000, -40, 40, 10_000])
def test_a_clock_offset_resamples(simd_level, ppm):
    period = naive.band_limited_noise(np.random.default_rng(0), 200)
    out = impair(np.tile(period, 500), clock_offset_ppm=ppm)
    assert len(out) == pytest.approx(100_009 * (1 + ppm * 1e-6), abs=1)
    picks = np.arange(20, len(out) - 30, 199)
    expected = naive.periodic_signal_at(period, picks / (1 + ppm * 1e-6))
    assert naive.error_db(out[picks], expected) < -62


def test_phase_noise_is_a_random_walk_with_the_linewidth():
    out = impair(np.ones(400_000), phase_noise_hz=5000).astype(complex)
    assert np.allclose(np.abs(out), 1, atol=1e-6)
    steps = np.angle(out[1:50_000] / out[:49_999])
    assert stats.kstest(steps, stats.norm(0, np.sqrt(2 * np.pi * 5000 / RATE)).cdf).pvalue > 0.01
    for lag in (10, 100, 300):
        lorentzian = np.exp(-np.pi * 5000 * lag / RATE)
        assert np.mean(out[lag:] * out[:-lag].conj()) == pytest.approx(lorentzian, abs=0.04)
    assert not np.allclose(out[:100], impair(np.ones(100), 1, phase_noise_hz=5000), atol=0.01)


def test_a_change_keeps_phase_and_time():
    signal = tone(1000, 20_000)
    radio = kernel.ImpairmentEmulator(otfs.Impairments(5000, 700), RATE)
    before = radio.process(signal[:7777])
    radio.set_impairments(otfs.Impairments(0, -3000))
    out = np.concatenate([before, radio.apply(signal[7777:])])[20:-30]
    frequency_hz = np.angle(out[1:] / out[:-1]) * RATE / (2 * np.pi)
    change = len(before) - 20
    assert np.allclose(frequency_hz[:change], 1000 / 1.005 + 700, atol=5)
    assert np.allclose(frequency_hz[change:], 1000 - 3000, atol=5)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("clock_offset_ppm", 2e4),
        ("carrier_offset_hz", RATE),
        ("phase_noise_hz", -1),
        ("iq_gain_db", np.inf),
        ("iq_phase_deg", 90),
        ("dc_offset", complex(0, np.nan)),
        ("spur_amplitude", -1),
        ("spur_hz", -RATE),
    ],
)
def test_refusals_name_the_parameter(name, value):
    with pytest.raises(ValueError, match=f"{name} must be from"):
        impair([1], **{name: value})
