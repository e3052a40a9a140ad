"""Detectors on several antennas, against dense matrices and the closed form for diversity."""

import math

import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import kernel, simulation
from numpy.testing import assert_allclose
from reference import symbols, waveform


def gaussian(rng, *shape):
    return (rng.normal(size=shape) + 1j * rng.normal(size=shape)) / np.sqrt(2)


def dense_ep(h, y, passes, damping=0.7):
    """For QPSK, in noise of unit variance."""
    count = h.shape[1]
    mean, variance = np.zeros(count, complex), 1.0
    for _ in range(passes):
        equalizer = np.linalg.solve(h.conj().T @ h + np.eye(count) / variance, h.conj().T)
        gain = np.trace(equalizer @ h).real / count
        estimate, error = mean + equalizer @ (y - h @ mean) / gain, variance * (1 / gain - 1)
        likelihoods = symbols.log_likelihoods("qpsk", estimate, error)
        posterior_mean, posterior_variance = symbols.moments("qpsk", likelihoods)
        extrinsic_variance = 1 / (1 / posterior_variance - 1 / error)
        extrinsic = extrinsic_variance * (posterior_mean / posterior_variance - estimate / error)
        mean = damping * extrinsic + (1 - damping) * mean
        variance = damping * extrinsic_variance + (1 - damping) * variance
    return estimate, error


def antenna_scene(frame, antennas):
    """TF grids and channels whose levels differ by 20 dB, and the whitened dense model."""
    rng = np.random.default_rng(antennas)
    sent = rng.choice([-1, 1], (frame.cell_count, 2)) @ [1, 1j] / np.sqrt(2)
    grids, channels, matrices, observed = [], [], [], []
    for level, snr in list(zip((1, 10, 0.1, 1), (1.5, 0.7, 1, 0.3), strict=True))[:antennas]:
        shifts_hz = rng.uniform(-1, 1, 3) * frame.doppler_bin_hz
        gains = level * gaussian(rng, 3) / np.sqrt(3)
        paths = list(zip(gains, (0.0, 1.0, 3.0), shifts_hz, strict=True))
        deviation = level / np.sqrt(snr)
        h = waveform.dd_channel_matrix(frame, paths)
        y = h @ sent + deviation * gaussian(rng, len(sent))
        grids.append((waveform.isfft_matrix(frame) @ y).reshape(frame.shape))
        channels.append(otfs.ChannelState.from_paths(frame, paths, deviation**2))
        matrices.append(h / deviation)
        observed.append(y / deviation)
    return grids, channels, np.vstack(matrices), np.concatenate(observed)


@pytest.mark.parametrize("antennas", [2, 4])
@pytest.mark.parametrize(("method", "passes"), [("mmse", 1), ("ep", 3)])
def test_ideal_pulses_match_the_dense_model(method, passes, antennas, simd_level):
    frame = otfs.FrameFormat(7, 13, prefix_len=3, pulse="ideal")
    grids, channels, h, y = antenna_scene(frame, antennas)
    estimate, error = dense_ep(h, y, passes)
    detector = kernel.Detector(frame, method, iterations=passes)
    detector.detect_antennas(grids, channels)
    assert_allclose(detector.symbols, estimate, atol=2e-4)
    assert detector.symbol_variance == pytest.approx(error, rel=1e-3)


@pytest.mark.parametrize("antennas", [2, 3])
@pytest.mark.parametrize("prefix", ["cp", "rcp"])
def test_mmse_with_interference_between_carriers_matches_the_dense_model(prefix, antennas):
    frame = otfs.FrameFormat(7, 13, prefix, 3, channel_terms=7)
    grids, channels, h, y = antenna_scene(frame, antennas)
    estimate, error = dense_ep(h, y, passes=1)
    detector = kernel.Detector(frame, "mmse")
    detector.detect_antennas(grids, channels)
    # The solve is exact. Its mean gain, and so the variance, comes from the channel's response.
    assert_allclose(
        detector.symbols / (1 + detector.symbol_variance), estimate / (1 + error), atol=3e-4
    )
    assert detector.symbol_variance == pytest.approx(error, rel=0.03)


@pytest.mark.parametrize("one_tap", [False, True])
def test_a_dead_antenna_changes_nothing(one_tap):
    frame = otfs.FrameFormat(7, 13, "cp", 3, channel_terms=3)
    grids, channels, _, _ = antenna_scene(frame, 2)
    detector = kernel.Detector(frame, "mmse", one_tap=one_tap)
    alone = detector.detect(grids[0], channels[0])
    dead = np.zeros(frame.shape), otfs.ChannelState(frame)
    both = detector.detect_antennas([dead[0], grids[0]], [dead[1], channels[0]])
    assert_allclose(both, alone, rtol=0.02, atol=0.02)


@pytest.mark.parametrize("method", ["spa", "mp", "mrc"])
def test_other_detectors_refuse_everywhere(method):
    frame = otfs.preset_frame("paper-spa")
    grids, channels = [np.zeros(frame.shape)] * 2, [otfs.ChannelState(frame)] * 2
    for make in (
        lambda: kernel.Detector(frame, method, "bpsk").detect_antennas(grids, channels),
        lambda: otfs.detector(frame, method, "bpsk", antennas=2),
        lambda: otfs.joint_detector(frame, method, "bpsk", antennas=2),
        lambda: otfs.preset("paper-spa").replace(detector=method, antennas=2),
        lambda: simulation.Scenario.from_preset("paper-spa", detector=method, antennas=2),
    ):
        with pytest.raises(ValueError, match=r"mmse.* ep|'mmse' and 'ep'"):
            make()


@pytest.mark.parametrize(
    ("antennas", "layers", "reach"),
    [(1, 1, 3), (2, 1, 0), (3, 1, 1), (4, 1, 2), (2, 2, 0), (2, 2, 1), (4, 2, 2)],
)
def test_the_band_equalizer_matches_the_dense_model(antennas, layers, reach, simd_level):
    rng, rows, fft_size = np.random.default_rng(0), 20, 128
    response, slope = gaussian(rng, 2, antennas, layers, rows)
    weights, precision = rng.uniform(1, 9, (antennas, rows)), rng.uniform(1, 3, (layers, rows))
    y, (prior, guess) = gaussian(rng, antennas, rows), gaussian(rng, 2, layers, rows)

    time = np.arange(fft_size)
    ramp = (time - time.mean()) / time.std()
    distance = np.subtract.outer(np.arange(rows), np.arange(rows))
    leaks = (np.fft.fft(ramp) / fft_size)[distance] * (abs(distance) <= reach)
    h = np.block(
        [
            [np.diag(response[a, j]) + leaks * slope[a, j] for j in range(layers)]
            for a in range(antennas)
        ]
    )
    weighted = h.conj().T * weights.ravel()
    covariance = np.linalg.inv(weighted @ h + np.diag(precision.ravel()))
    expected = covariance @ (weighted @ y.ravel() + (precision * prior).ravel())

    residual = y.ravel() - h @ guess.ravel()
    mean, variance, left = kernel._equalize_band(
        response, slope, weights, residual, prior, precision, guess, reach, fft_size
    )
    assert_allclose(mean.ravel(), expected, atol=1e-4)
    assert_allclose(variance.ravel(), covariance.diagonal().real, rtol=1e-3)
    assert_allclose(left.ravel(), y.ravel() - h @ expected, atol=1e-4)


def maximal_ratio_ber(bit_snr, antennas):
    """BPSK, or an axis of QPSK, in independent Rayleigh fading."""
    p = (1 - math.sqrt(bit_snr / (1 + bit_snr))) / 2
    terms = (math.comb(antennas - 1 + k, k) * (1 - p) ** k for k in range(antennas))
    return p**antennas * sum(terms)


@pytest.mark.parametrize(("antennas", "snr_db"), [(2, 6), (3, 3), (4, 1)])
def test_uncoded_diversity_follows_maximal_ratio_combining(antennas, snr_db):
    scenario = simulation.Scenario(
        frame=otfs.FrameFormat(4, 8, "cp", 0),
        channel=otfs.ChannelModel([otfs.Tap(fading=True)]),
        detector="mmse",
        antennas=antennas,
    )
    (point,) = simulation.simulate(scenario, [snr_db], frames=8000, seed=1, workers=1).points
    expected = maximal_ratio_ber(10 ** (snr_db / 10) / 2, antennas)
    assert point.ber == pytest.approx(expected, rel=0.06)
