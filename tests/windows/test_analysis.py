"""Each closed form against the paper's sums or a simulation."""

import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import analysis, kernel, windows
from numpy.testing import assert_allclose
from reference import scenes, waveform

PAPER = otfs.preset_frame("paper").replace(pulse="ideal")
SMALL = otfs.FrameFormat(7, 13, "cp", 3, pulse="ideal")


def sfft(tf):
    return np.fft.fft(np.fft.ifft(tf, axis=-1, norm="ortho"), axis=-2, norm="ortho")


def rough_window(rng, frame):
    return otfs.Window(frame, 1 + scenes.complex_noise(rng, frame.shape))


def heard_impulse(frame, paths, tx=1.0, rx=1.0):
    impulse = np.zeros(frame.shape)
    impulse[0, 0] = 1
    return sfft(rx * scenes.pass_paths(frame, paths, tx * scenes.isfft(impulse)))


def test_the_effective_channel_convolves_the_grid():
    rng = np.random.default_rng(0)
    tx, rx = rough_window(rng, SMALL), rough_window(rng, SMALL)
    scene = scenes.random_scene(rng, SMALL, np.inf, "qpsk", tx.values, rx.values)
    taps = analysis.effective_channel(SMALL, scene.paths, tx, rx)
    convolved = sum(tap * np.roll(scene.grid, at, (0, 1)) for at, tap in np.ndenumerate(taps))
    assert_allclose(convolved, sfft(scene.tf), atol=2e-5)


def test_with_rectangular_pulses_it_is_each_taps_mean_along_delay():
    frame = SMALL.replace(pulse="rectangular")
    paths, window = scenes.random_paths(np.random.default_rng(1), frame), windows.sine(frame)
    matrix = waveform.dd_channel_matrix(frame, paths, window.values).reshape(7, 13, 7, 13)
    mean = np.mean([np.roll(matrix[:, :, 0, t], -t, axis=1) for t in range(13)], axis=0)
    assert_allclose(analysis.effective_channel(frame, paths, window), mean, atol=1e-5)


def test_a_path_appears_as_the_product_of_the_two_responses():
    frame = SMALL.replace(fractional_delay=True)
    window, doppler_bins, delay = windows.hann(frame, axis="both"), 1.3, 1.6
    path = (1.0, delay, doppler_bins * frame.doppler_bin_hz)
    along_doppler = analysis.doppler_response(window, np.arange(7) - doppler_bins)
    along_delay = analysis.delay_response(window, np.arange(13) - delay)
    phase = np.exp(-2j * np.pi * path[2] * delay / frame.sample_rate_hz)
    expected = phase * np.outer(along_doppler, along_delay) / window.values.mean()
    assert_allclose(heard_impulse(frame, [path], window.values), expected, atol=1e-5)


def test_the_rectangular_window_has_the_dirichlet_kernels_lobes():
    lobes = analysis.lobes(windows.rectangular(otfs.FrameFormat(200, 2)))
    assert (lobes.sidelobe_db, lobes.null_to_null_bins) == pytest.approx((-13.26, 2), abs=0.01)


def test_only_paths_of_one_delay_spread_into_each_other():
    bin_hz, window = SMALL.doppler_bin_hz, windows.sine(SMALL)
    for delay, sign, spread_sign in [(1, 1, 0), (0, 1, 1), (0, -1, -1)]:
        paths = [(0.8, 0, 0.3 * bin_hz), (0.6 * sign, delay, 0.5 * bin_hz)]
        power = analysis.channel_power(SMALL, paths, window)
        simulated = np.sum(np.abs(heard_impulse(SMALL, paths, window.values)) ** 2)
        assert (power.total, power.separate) == pytest.approx((simulated, 1), rel=1e-5)
        assert power.inter_spread == pytest.approx(simulated - 1, abs=1e-5)
        assert np.sign(round(power.inter_spread, 3)) == spread_sign


@pytest.mark.parametrize("prefix", ["cp", "rcp", "zp", "rzp"])
def test_noise_covariance_is_that_of_demodulated_noise(prefix):
    frame, rng = otfs.FrameFormat(4, 5, prefix, 3), np.random.default_rng(2)
    window = rough_window(rng, frame)
    samples = scenes.complex_noise(rng, (20000, frame.frame_len), 0.5)
    tf = (samples @ waveform.demodulator_matrix(frame).T).reshape(-1, 4, 5)
    noise = sfft(window.values * tf)
    simulated = [
        np.mean(np.roll(noise, (-k, -m), (1, 2)) * noise.conj()) for k, m in np.ndindex(4, 5)
    ]
    assert_allclose(analysis.noise_covariance(frame, 0.5, window).ravel(), simulated, atol=0.006)


@pytest.mark.parametrize("pilot", ["none", "impulse", "spread"])
def test_transmit_power_and_overhead_are_those_of_sent_frames(pilot):
    frame = otfs.FrameFormat(9, 13, "cp", 2, max_doppler_bins=1, pilot=pilot, pilot_db=20)
    rng = np.random.default_rng(3)
    window = rough_window(rng, frame)
    layout, ones = kernel.CellLayout(frame), np.ones(frame.data_cell_count)
    grids = [scenes.random_grid(rng, frame, "16qam")[1] for _ in range(600)]
    simulated = np.mean([np.abs(window.values * scenes.isfft(grid)) ** 2 for grid in grids])
    assert analysis.transmit_power(frame, window) == pytest.approx(simulated, rel=0.015)
    assert analysis.pilot_overhead(frame) == pytest.approx(np.mean(layout.place(ones) != 1))


def test_pilot_overhead_is_the_papers_product():
    assert analysis.pilot_overhead(PAPER) * 600 == pytest.approx((2 * 4 + 1) * (4 * 3 + 4 * 1 + 1))


@pytest.mark.parametrize("name", ["rectangular", "dolph-chebyshev", "optimal"])
@pytest.mark.parametrize("pulse", ["ideal", "rectangular"])
def test_detection_mse_is_that_of_the_papers_mmse_detector(name, pulse):
    frame, rng = SMALL.replace(pulse=pulse), np.random.default_rng(4)
    paths, rx = scenes.random_paths(rng, frame), rough_window(rng, frame).values
    channel = otfs.ChannelState.from_paths(frame, paths, 0.1)
    tx = windows.optimal(channel) if name == "optimal" else windows.by_name(frame, name)
    matrix = waveform.dd_channel_matrix(frame, paths, tx.values, rx)
    covariance = waveform.dd_noise_covariance(frame, 0.1, rx)
    sent = scenes.complex_noise(rng, (91, 2000))
    noise = np.linalg.cholesky(covariance) @ scenes.complex_noise(rng, sent.shape)
    equalizer = matrix.conj().T @ np.linalg.inv(matrix @ matrix.conj().T + covariance)
    simulated = np.mean(np.abs(equalizer @ (matrix @ sent + noise) - sent) ** 2)
    highest = 1.02 if pulse == "ideal" else 1.3
    assert 0.98 < simulated / analysis.detection_mse(channel, tx) < highest


@pytest.mark.parametrize(
    ("changes", "name", "side", "axis"),
    [
        ({}, "rectangular", "tx", "time"),
        ({}, "dolph-chebyshev", "tx", "time"),
        ({}, "dolph-chebyshev", "rx", "time"),
        ({"extra_guard": 0}, "dolph-chebyshev", "tx", "time"),
        ({"fractional_delay": True, "pilot_db": 10}, "sine", "tx", "both"),
    ],
)
def test_the_floor_is_the_threshold_estimators_error_without_noise(changes, name, side, axis):
    frame, rng = PAPER.replace(**changes), np.random.default_rng(5)
    window = windows.by_name(frame, name, axis=axis)
    estimator = kernel.ThresholdEstimator(frame, threshold=0)
    estimator.set_windows(**{side: window})
    reach, errors = frame.max_doppler_bins + frame.extra_guard, []
    region = np.ix_(np.arange(-reach, reach + 1), np.arange(frame.max_delay_bins + 1))
    for _ in range(400):
        paths = scenes.random_paths(rng, frame, 8)
        scene = scenes.random_scene(rng, frame, np.inf, paths=paths, **{side: window.values})
        estimator.estimate(scene.tf)
        error = estimator.effective_channel - analysis.effective_channel(frame, paths, window)
        errors.append(np.sum(np.abs(error[region]) ** 2))
    predicted = analysis.estimation_floor(frame, **{f"{side}_window": window})
    margin = 3.5 * np.std(errors) / np.sqrt(len(errors))
    assert margin < 0.35 * predicted
    assert np.mean(errors) == pytest.approx(predicted, abs=margin)


def test_the_papers_form_holds_only_while_the_guard_covers_the_main_lobe():
    window = windows.dolph_chebyshev(PAPER)
    assert analysis.approximate_floor(PAPER) == pytest.approx(3 * 9 * 5 / 20**2 / 1000)
    assert analysis.approximate_floor(PAPER, -40) == pytest.approx(3 * 9 * 5 * 1e-4 / 1000)
    assert 1 < analysis.approximate_floor(PAPER, -40) / analysis.estimation_floor(PAPER, window) < 3
    narrow = PAPER.replace(extra_guard=0)
    assert analysis.estimation_floor(narrow, window) > 8 * analysis.approximate_floor(narrow, -40)


def test_a_full_guard_has_no_floor():
    frame = PAPER.replace(full_guard=True)
    assert analysis.estimation_floor(frame) == analysis.approximate_floor(frame) == 0


def test_mismatched_arguments_are_refused():
    with pytest.raises(ValueError, match=r"window has shape \(7, 13\)"):
        analysis.transmit_power(PAPER, windows.sine(SMALL))
    with pytest.raises(ValueError, match="needs pilot='impulse'"):
        analysis.estimation_floor(SMALL)
    with pytest.raises(ValueError, match="noise_variance must be from 0"):
        analysis.noise_covariance(SMALL, -1)
