import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import kernel
from numpy.testing import assert_allclose
from reference import scenes, symbols, waveform

PAPER = otfs.preset_frame("paper")
VEHICULAR = otfs.preset_frame("vehicular")


def true_channel(frame, scene):
    return otfs.ChannelState.from_paths(frame, scene.paths, scene.noise_variance)


def dense_ep(h, y, noise_variance, modulation, passes, damping=0.7):
    mean, variance = np.zeros(len(y), complex), 1.0
    for _ in range(passes):
        gram = variance * h @ h.conj().T + noise_variance * np.eye(len(y))
        equalizer = variance * h.conj().T @ np.linalg.inv(gram)
        gain = np.trace(equalizer @ h).real / len(y)
        estimate, error = mean + equalizer @ (y - h @ mean) / gain, variance * (1 / gain - 1)
        likelihoods = symbols.log_likelihoods(modulation, estimate, error)
        posterior_mean, posterior_variance = symbols.moments(modulation, likelihoods)
        extrinsic_variance = 1 / (1 / posterior_variance - 1 / error)
        extrinsic = extrinsic_variance * (posterior_mean / posterior_variance - estimate / error)
        mean = damping * extrinsic + (1 - damping) * mean
        variance = damping * extrinsic_variance + (1 - damping) * variance
    return estimate, error


@pytest.mark.parametrize("variant", [{}, {"prefix": "rcp"}, {"pulse": "ideal"}], ids=str)
def test_three_passes_match_dense_expectation_propagation(variant, simd_level):
    frame = otfs.FrameFormat(7, 13, prefix_len=3, channel_terms=7, **variant)
    scene = scenes.random_scene(np.random.default_rng(0), frame, 9)
    y = waveform.isfft_matrix(frame).conj().T @ scene.tf.ravel()
    h = waveform.dd_channel_matrix(frame, scene.paths)
    estimate, error = dense_ep(h, y, scene.noise_variance, "qpsk", passes=3)

    detector = kernel.Detector(frame, "ep", iterations=3)
    detector.detect(scene.tf, true_channel(frame, scene))
    assert_allclose(detector.symbols, estimate, atol=1e-4)
    assert detector.symbol_variance == pytest.approx(error, rel=1e-4)


@pytest.mark.parametrize("prefix", ["cp", "rcp"])
def test_the_bound_is_each_symbols_matched_filter(prefix):
    frame = otfs.FrameFormat(7, 13, prefix, 3, channel_terms=7)
    rng = np.random.default_rng(1)
    paths = [(0.8, 0.0, 1e3), (0.5j, 2.0, -2.2e3), (0.3, 3.0, 700.0)]
    scene = scenes.random_scene(rng, frame, 10, paths=paths)
    h = waveform.dd_channel_matrix(frame, paths)
    sent = scene.grid.ravel()
    residual = waveform.isfft_matrix(frame).conj().T @ scene.tf.ravel() - h @ sent

    bound = kernel.MatchedFilterBound(frame)
    bound.set_sent_grid(scene.grid)
    bound.detect(scene.tf, true_channel(frame, scene))
    expected = sent + h.conj().T @ residual / np.sum(abs(h) ** 2, axis=0)
    assert_allclose(bound.symbols, expected, atol=2e-5)


@pytest.mark.parametrize(
    ("modulation", "snr_db"), [("bpsk", 2), ("qpsk", 7), ("16qam", 14), ("64qam", 20)]
)
@pytest.mark.parametrize(
    ("frame", "method", "one_tap"),
    [(PAPER, "mmse", False), (PAPER, "ep", False), (VEHICULAR, "ep", False), (PAPER, "ep", True)],
    ids=["mmse", "ep", "iterative-ep", "one-tap-ep"],
)
def test_soft_values_predict_the_errors_made(frame, method, one_tap, modulation, snr_db):
    detector = kernel.Detector(frame, method, modulation, one_tap=one_tap)
    rng = np.random.default_rng(2)
    made = predicted = 0
    while made < 1000:
        scene = scenes.random_scene(rng, frame, snr_db, modulation)
        soft_bits = detector.detect(scene.tf, true_channel(frame, scene))
        made += np.sum((soft_bits > 0) != scene.bits)
        predicted += np.sum(1 / (1 + np.exp(abs(soft_bits))))
    assert made == pytest.approx(predicted, rel=0.25)


def count_errors(detector, snr_db):
    rng, errors = np.random.default_rng(3), 0
    for _ in range(200):
        scene = scenes.random_scene(rng, PAPER, snr_db)
        if isinstance(detector, kernel.MatchedFilterBound):
            detector.set_sent_grid(scene.grid)
        errors += np.sum((detector.detect(scene.tf, true_channel(PAPER, scene)) > 0) != scene.bits)
    return errors


def test_ep_is_within_half_a_decibel_of_the_bound_and_two_ahead_of_mmse():
    errors = count_errors(kernel.Detector(PAPER, "ep"), 10)
    assert errors < count_errors(kernel.MatchedFilterBound(PAPER), 9.5)
    assert errors < count_errors(kernel.Detector(PAPER, "mmse"), 12)


def test_nulls_of_a_fast_channel_leave_no_floor():
    """They put MMSE's error into a few delay bins, far above the variance that it reports."""
    rng, errors = np.random.default_rng(7), {"mmse": 0, "ep": 0}
    detectors = {method: kernel.Detector(VEHICULAR, method, "64qam") for method in errors}
    for _ in range(25):
        paths = scenes.random_paths(rng, VEHICULAR, 8)
        scene = scenes.random_scene(rng, VEHICULAR, 42, "64qam", paths=paths)
        for method, detector in detectors.items():
            soft_bits = detector.detect(scene.tf, true_channel(VEHICULAR, scene))
            errors[method] += np.sum((soft_bits > 0) != scene.bits)
    assert errors["ep"] == 0 < errors["mmse"]


def test_known_data_yield_no_soft_bits():
    scene = scenes.random_scene(np.random.default_rng(4), PAPER, 25, "16qam")
    detector = kernel.Detector(PAPER, "ep", "16qam")
    detector.set_known_data(scene.grid[PAPER.data_mask][:50])
    soft_bits = detector.detect(scene.tf, true_channel(PAPER, scene))
    assert np.array_equal(soft_bits > 0, scene.bits[200:])


@pytest.mark.parametrize("frame", [PAPER, VEHICULAR], ids=["paper", "vehicular"])
@pytest.mark.parametrize("poison", [0, np.nan, np.inf, 1e30])
def test_a_bad_frame_leaves_no_trace(frame, poison):
    scene = scenes.random_scene(np.random.default_rng(5), frame, 20)
    detector = kernel.JointDetector(frame)
    before = detector.detect(scene.tf)
    assert np.isfinite(detector.detect(np.full(frame.shape, poison))).all()
    assert np.array_equal(detector.detect(scene.tf), before)


@pytest.mark.parametrize("frame", [PAPER, VEHICULAR], ids=["paper", "vehicular"])
@pytest.mark.parametrize("scale", [1e-5, 1, 1e4])
@pytest.mark.parametrize("snr_db", [60, 300])
def test_no_scale_or_snr_is_too_high(frame, scale, snr_db):
    scene = scenes.random_scene(np.random.default_rng(6), frame, snr_db, "16qam")
    soft_bits = kernel.JointDetector(frame, "ep", "16qam").detect(scale * scene.tf)
    assert np.array_equal(soft_bits > 0, scene.bits)
