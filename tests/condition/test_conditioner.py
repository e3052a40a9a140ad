"""The conditioner alone, in front of OFDM bursts that it knows nothing about."""

import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import Interferer, kernel

RATE, BAND = 1.92e6, 1.44e6
FAST_EVA = otfs.channels.profile("EVA", doppler_hz=1853)
NARROW = [
    Interferer("fsk", 1.8, 200e3, 14e3),
    Interferer("noise", 1.8, -450e3, 14e3),
    Interferer("sweep", 1.8, -50e3, 14e3, 3e-3),
]
SWEEPER = [Interferer("sweep", 3.2, 0, 1.4e6, 50e-3)]
NEIGHBOUR = [Interferer("noise", 56, 870e3, 160e3)]
PULSES = [Interferer("noise", 18, period_s=2e-3, duty=0.005)]


def ofdm(symbols, rng, scale=1):
    """256QAM at unit power, on three quarters of the band."""
    size, used = 128 * scale, 96 * scale
    cells = np.zeros((symbols, size), complex)
    levels = (2 * rng.integers(0, 16, (symbols, 2 * used)) - 15.0).view(complex) / 170**0.5
    cells[:, np.arange(used) - used // 2] = levels
    time = np.fft.ifft(cells) * size / used**0.5
    return np.hstack([time[:, -size // 8 :], time]).ravel()


def bursts(count, snr_db=35, scale=1, seed=0):
    """Of 0.7 to 3 ms, out of silence, through fast fading."""
    rng = np.random.default_rng(seed)
    parts = []
    for _ in range(count):
        parts += [np.zeros(scale * rng.integers(50, 4000)), ofdm(rng.integers(10, 40), rng, scale)]
    channel = kernel.ChannelEmulator(FAST_EVA, scale * RATE, seed, 10 ** (-snr_db / 10))
    return channel.apply(np.concatenate([*parts, np.zeros(100)]))


def steady(symbols=700):
    return ofdm(symbols, np.random.default_rng(1)).astype(np.complex64)


def impair(samples, interferers=(), **faults):
    faults = otfs.Impairments(interferers=list(interferers), **faults)
    return kernel.ImpairmentEmulator(faults, RATE).apply(samples)


def condition(samples, scale=1):
    stage = kernel.Conditioner(scale * RATE, scale * BAND, 60e3)
    return stage.process(samples, last=True), stage


def power_db(samples):
    return 10 * np.log10(np.mean(abs(samples[2000:-2000]) ** 2))


@pytest.mark.parametrize(("snr_db", "scale"), [(np.inf, 1), (35, 1), (12, 1), (3, 1), (35, 10)])
def test_clean_bursts_pass_unchanged(snr_db, scale):
    samples = bursts(150 // scale, snr_db, scale)
    out, stage = condition(samples, scale)
    assert stage.counters() == dict.fromkeys(stage.counters(), 0)
    assert np.allclose(out, samples, rtol=0, atol=2e-12)  # smaller values are flushed to zero


def test_dc_is_left_for_the_receiver():
    samples = bursts(20) + np.complex64(3 - 2j)
    assert np.array_equal(condition(samples)[0][1024:-1024], samples[1024:-1024])


def test_a_clean_burst_has_left_when_16_more_samples_have_come():
    stage, rng = kernel.Conditioner(RATE, BAND), np.random.default_rng(0)
    held = 0
    for gap in (0, 5, 9000, 30_000, 3):
        samples = np.r_[np.zeros(gap), ofdm(10, rng)]
        held += len(samples) - len(stage.process(samples))
        assert held < 16


@pytest.mark.parametrize(
    ("interferers", "left_db", "lost_db"),
    [(NARROW, -19, -11), (SWEEPER, -24, -13), (NEIGHBOUR, -33, -22), (PULSES, -30, -22)],
    ids=["narrow", "sweeper", "neighbour", "pulses"],
)
def test_interference_goes_and_what_went_with_it_is_known(interferers, left_db, lost_db):
    wanted = steady()
    out, stage = condition(impair(wanted, interferers))
    lost = stage._removed_part(0, wanted)
    assert power_db(lost) < lost_db
    assert power_db(out + lost - wanted) < left_db


def test_regions_say_where_and_how_strong():
    _, stage = condition(impair(steady(), [Interferer("fsk", 3, 200e3, 14e3)]))
    bands = stage.excisions(20_000, 50_000)
    assert {band["kind"] for band in bands} == {"band"}
    assert all(150e3 < band["low_hz"] < 197e3 < 203e3 < band["high_hz"] < 250e3 for band in bands)
    assert np.mean([band["power"] for band in bands]) == pytest.approx(9, rel=0.02)

    samples = steady()
    samples[30_005:30_045] += 20
    out, stage = condition(samples)
    [pulse] = stage.excisions(0, len(samples))
    assert (pulse["kind"], pulse["first_sample"], pulse["sample_count"]) == ("pulse", 30_005, 40)
    assert np.array_equal(np.flatnonzero(abs(out - samples) > 1e-9), np.arange(30_005, 30_045))


def test_a_pulse_that_a_neighbour_hides_is_blanked():
    wanted = steady()
    out, stage = condition(impair(wanted, NEIGHBOUR + PULSES))
    assert stage.counters()["pulses"] >= 25
    assert power_db(out - wanted) < -14  # the pulses alone are at +2 dB


def test_lost_shares_predict_each_cells_gain():
    _, stage = condition(impair(steady(), NARROW + PULSES))
    wanted = ofdm(700, np.random.default_rng(2))  # not the signal whose peaks shaped the notches
    starts = np.arange(20, 680) * 144 + 16
    shares = np.array([stage._lost_shares(start, 128, 16) for start in starts])
    sent, lost = (
        np.fft.fft(samples[starts[:, None] + np.arange(128)])
        for samples in (wanted, stage._removed_part(0, wanted))
    )
    used = abs(sent[0]) > 0.01
    for low, high in [(0, 0.02), (0.05, 0.3), (0.3, 0.7), (0.7, 1)]:
        cells = used & (low <= shares) & (shares <= high)
        gain = np.vdot(sent[cells], lost[cells]).real / np.sum(abs(sent[cells]) ** 2)
        assert gain == pytest.approx(shares[cells].mean(), abs=0.03)


@pytest.mark.parametrize(("gain_db", "phase_deg"), [(2, 10), (-2, 10), (0.7, -3)])
def test_iq_imbalance_is_measured_and_undone(gain_db, phase_deg):
    out, stage = condition(impair(bursts(60), iq_gain_db=gain_db, iq_phase_deg=phase_deg))
    q_branch = 10 ** (gain_db / 20) * np.exp(1j * np.radians(phase_deg))
    assert abs(stage.iq_image - np.conj((1 - q_branch) / (1 + q_branch))) < 0.006
    clean, late = bursts(60)[-100_000:], out[-100_000:]
    error = late * np.vdot(clean, clean) / np.vdot(clean, late) - clean
    assert power_db(error) - power_db(clean) < -42


def test_cuts_change_no_bit(simd_level):
    dirty = impair(bursts(12), NARROW + PULSES, iq_gain_db=2)
    samples = np.r_[impair(bursts(6, seed=1), PULSES, iq_gain_db=2), dirty]
    whole, stage = condition(samples)
    regions, counters = stage.excisions(0, len(samples)), stage.counters()
    assert min(counters["pulses"], counters["notched_samples"], abs(stage.iq_image)) > 0
    stage.restart()
    pieces = np.split(samples, np.sort(np.random.default_rng(0).integers(0, len(samples), 1500)))
    out = [stage.process(piece) for piece in pieces] + [stage.process([], last=True)]
    assert np.array_equal(np.concatenate(out), whole)
    assert stage.excisions(0, len(samples)) == regions
    assert stage.counters() == {name: 2 * count for name, count in counters.items()}


@pytest.mark.parametrize("scale", [1e-6, 1e6])
def test_the_level_does_not_matter(scale):
    samples = impair(steady(200), NARROW + PULSES)
    assert np.allclose(condition(scale * samples)[0] / scale, condition(samples)[0], atol=1e-3)


def test_wild_samples_leave_no_trace():
    samples = steady()
    wild = samples.copy()
    wild[5000:5004] = [np.nan, np.inf, 1e30, 1e9]
    out, stage = condition(wild)
    assert stage.counters()["bad_samples"] == 3
    assert np.array_equal(np.flatnonzero(abs(out - samples) > 1e-9), np.arange(5000, 5004))


def test_bad_arguments_are_refused():
    for arguments, cause in [((0, 1), "sample_rate_hz"), ((1e6, 2e6), "bandwidth_hz")]:
        with pytest.raises(ValueError, match=cause):
            kernel.Conditioner(*arguments)
    stage = kernel.Conditioner(RATE, BAND, history_len=1000)
    stage.process(steady(50), last=True)
    with pytest.raises(ValueError, match="history_len"):
        stage.excisions(0, 100)
    with pytest.raises(ValueError, match="restart"):
        stage.process([0])
