"""The simulator against error rates that are known exactly."""

import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import simulation
from scipy import stats

WHITE = otfs.ChannelModel(taps=[otfs.Tap()])
FLAT_RAYLEIGH = otfs.ChannelModel(
    random_paths=otfs.RandomPaths(1, max_delay_bins=0, max_doppler_bins=0)
)


def run(channel, snr_db, frames, seed=0, frame=None, **settings):
    frame = frame or otfs.FrameFormat(7, 13, "cp", 2)
    scenario = simulation.Scenario(frame=frame, channel=channel, **settings)
    return simulation.simulate(scenario, snr_db, frames=frames, seed=seed, workers=1).points[0]


def rayleigh_qpsk_ber(snr_db):
    per_bit = 10 ** (snr_db / 10) / 2
    return (1 - np.sqrt(per_bit / (1 + per_bit))) / 2


@pytest.mark.parametrize(
    ("waveform", "prefix", "pulse"),
    [
        ("otfs", "cp", "ideal"),
        ("otfs", "cp", "rectangular"),
        ("otfs", "rcp", "rectangular"),
        ("ofdm", "cp", "ideal"),
        ("ofdm", "cp", "rectangular"),
    ],
)
def test_qpsk_in_white_noise(waveform, prefix, pulse):
    frame = otfs.FrameFormat(7, 13, prefix, 2, pulse=pulse)
    point = run(WHITE, 7, 1000, frame=frame, waveform=waveform, detector="mmse")
    ber = stats.norm.sf(10 ** (7 / 20))
    assert point.bits == 1000 * 7 * 13 * 2
    assert point.ber == pytest.approx(ber, rel=0.07)
    assert point.fer == pytest.approx(1 - (1 - ber) ** 182, abs=0.035)
    assert point.ebn0_db == pytest.approx(7 - 10 * np.log10(2))
    assert point.channel_mse == 0


@pytest.mark.parametrize("waveform", simulation.WAVEFORMS)
def test_16qam_in_white_noise(waveform):
    frame = None if waveform in ("otfs", "ofdm") else otfs.FrameFormat(8, 12, "cp", 2)
    point = run(WHITE, 13, 500, frame=frame, waveform=waveform, modulation="16qam")
    tails = stats.norm.sf(np.array([1, 3, 5]) * np.sqrt(10**1.3 / 5))
    assert point.ber == pytest.approx(tails @ [3, 2, -1] / 4, rel=0.07)


def test_ofdm_sees_rayleigh_fading_on_each_subcarrier():
    still = otfs.ChannelModel(random_paths=otfs.RandomPaths(5, max_doppler_bins=0))
    point = run(still, 12, 3000, waveform="ofdm", detector="mmse")
    assert point.ber == pytest.approx(rayleigh_qpsk_ber(12), rel=0.08)


def test_intervals_cover_the_true_rate_though_errors_come_in_bursts():
    frame, truth = otfs.FrameFormat(4, 16, pulse="ideal"), rayleigh_qpsk_ber(12)
    points = [run(FLAT_RAYLEIGH, 12, 100, seed, frame, detector="mmse") for seed in range(100)]
    assert 88 <= sum(point.ber_low <= truth <= point.ber_high for point in points) <= 99


@pytest.mark.parametrize("snr_db", [-10, 9, 30])
def test_frame_interval_is_clopper_pearson(snr_db):
    point = run(WHITE, snr_db, 200)
    exact = stats.binomtest(point.frame_errors, 200).proportion_ci()
    assert (point.fer_low, point.fer_high) == pytest.approx(tuple(exact))
    assert point.ber_low <= point.ber <= point.ber_high


@pytest.mark.parametrize("waveform", simulation.WAVEFORMS)
def test_the_code_fails_below_capacity_and_works_just_above(waveform):
    shape = (4, 150) if waveform == "otsm" else (20, 30)
    settings = {"frame": otfs.FrameFormat(*shape), "waveform": waveform, "code_rate": "1/2"}
    assert run(WHITE, -0.5, 20, **settings).fer > 0.9
    point = run(WHITE, 3, 100, **settings)
    assert (point.frame_errors, point.bits) == (0, 100 * 600)


def test_a_carrier_offset_acts_as_a_doppler_that_the_receiver_must_estimate():
    offset = {"frame": otfs.preset_frame("paper")}
    offset["impairments"] = otfs.Impairments(carrier_offset_hz=300)
    assert run(WHITE, 20, 10, estimator="perfect", **offset).ber > 0.3
    assert run(WHITE, 20, 10, estimator="subspace", **offset).ber == 0
