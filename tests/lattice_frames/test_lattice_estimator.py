"""The subspace estimator on frames with pilot 'lattice'."""

import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import kernel
from reference import lattice_frame, waveform

MOBILE = otfs.preset_frame("mobile")
LONG = otfs.FrameFormat(40, 32, "cp", 4, max_doppler_bins=4, pilot="lattice", pilot_len=4)


def db(power):
    return 10 * np.log10(power)


def error_power(estimate, frame, scene, terms=slice(None)):
    truth = otfs.ChannelState.from_paths(frame, scene.paths)
    return np.sum(abs(estimate.terms - truth.terms)[terms] ** 2) / frame.cell_count


def draw(frame, snr_db, count, **options):
    rng = np.random.default_rng(0)
    return [lattice_frame.random_scene(rng, frame, snr_db, **options) for _ in range(count)]


def flat_prior_interpolator(frame, noise_variance):
    """The dense LMMSE map from the pilots to H_0, for paths anywhere in the frame's range."""
    n, m = np.divmod(np.arange(frame.cell_count), frame.delay_bins)
    f = waveform.subcarrier_frequencies(frame)[m] / frame.delay_bins
    pilots = lattice_frame.tf_cells(frame)[1].ravel()
    lag_n, lag_f = n[:, None] - n[pilots], (f[:, None] - f[pilots]) * frame.max_delay_bins
    over_time = np.sinc(lag_n * (2 * frame.max_doppler_bins + 1) / frame.doppler_bins)
    covariance = over_time * np.sinc(lag_f) * np.exp(-1j * np.pi * lag_f)
    values = lattice_frame.pilot_values(frame).ravel()
    observed = covariance[pilots] + np.diag(noise_variance / abs(values) ** 2)
    return pilots, covariance @ np.linalg.inv(observed) / values


@pytest.mark.parametrize("frame", [MOBILE, LONG], ids=["mobile", "long"])
@pytest.mark.parametrize("known_noise", [True, False])
def test_learning_beats_the_dense_fit_with_a_flat_prior(frame, known_noise):
    found, flat, stated = 0, 0, 0
    trials, estimator = draw(frame, 12, 30), kernel.SubspaceEstimator(frame)
    interference = np.mean(
        [np.mean(abs(otfs.ChannelState.from_paths(frame, s.paths).terms[1]) ** 2) for s in trials]
    )
    pilots, interpolator = flat_prior_interpolator(frame, trials[0].noise_variance + interference)
    for scene in trials:
        estimator.set_noise_variance(scene.noise_variance if known_noise else None)
        estimate = estimator.estimate(scene.tf)
        found += error_power(estimate, frame, scene, 0)
        stated += estimate.error_variance
        estimate.terms[0] = (interpolator @ scene.tf.ravel()[pilots]).reshape(frame.shape)
        flat += error_power(estimate, frame, scene, 0)
    print(f"\nover flat {db(found / flat):.2f} dB, stated {db(stated / found):.2f} dB")
    assert db(found / flat) < -1
    assert abs(db(stated / found)) < 2


@pytest.mark.parametrize("frame", [MOBILE, otfs.preset_frame("mobile-wide"), LONG])
def test_known_data_leave_far_less_error_than_noise_and_measure_the_noise(frame, simd_level):
    estimator = kernel.SubspaceEstimator(frame)
    for scene in draw(frame, 25, 2):
        estimator.estimate(scene.tf)
        estimator.refine(scene.tf, scene.grid)
        refined = estimator.refine(scene.tf, scene.grid)
        assert db(error_power(refined, frame, scene) / scene.noise_variance) < -8
        assert abs(db(refined.noise_variance / scene.noise_variance)) < 1


def test_the_response_counts_the_interference_as_error():
    hz = 3 * MOBILE.doppler_bin_hz
    (scene,) = draw(MOBILE, 30, 1, paths=[(1, 3.3, hz)])
    estimator = kernel.SubspaceEstimator(MOBILE)
    response, whole = estimator.estimate_response(scene.tf), estimator.estimate(scene.tf)
    assert np.array_equal(response.terms, whole.terms[:1])
    lost = 1 - np.sinc(hz / MOBILE.subcarrier_spacing_hz) ** 2
    assert response.error_variance - whole.error_variance == pytest.approx(lost, rel=0.25)


@pytest.mark.parametrize("level", [1e-6, 1, 1e6])
def test_neither_the_level_nor_earlier_frames_matter(level):
    first, second = draw(MOBILE, 15, 2)
    alone, used = kernel.SubspaceEstimator(MOBILE), kernel.SubspaceEstimator(MOBILE)
    used.estimate(first.tf)
    used.refine(first.tf, first.grid)
    expected, found = alone.estimate(second.tf), used.estimate(level * second.tf)
    assert np.allclose(found.terms / level, expected.terms, atol=2e-3)
    assert found.noise_variance / level**2 == pytest.approx(expected.noise_variance, rel=0.01)


@pytest.mark.parametrize("value", [0, np.nan, np.inf, 1e30])
def test_an_unusable_frame_gives_no_channel_and_harms_no_other(value):
    (scene,) = draw(MOBILE, 15, 1)
    estimator, spoilt = kernel.SubspaceEstimator(MOBILE), np.full(MOBILE.shape, value, complex)
    before = estimator.estimate(scene.tf)
    assert not estimator.estimate(spoilt).terms.any()
    assert not estimator.refine(spoilt, scene.grid, 0.1).terms.any()
    assert np.array_equal(estimator.estimate(scene.tf).terms, before.terms)


@pytest.mark.parametrize("side", ["tx", "rx", "rx with zeros"])
def test_the_joint_detector_works_under_a_window(side):
    window = otfs.windows.dolph_chebyshev(MOBILE, sidelobe_db=-25)
    if side == "rx with zeros":
        window = otfs.Window(MOBILE, window.values * (np.arange(96) != 40))
    detector = kernel.JointDetector(MOBILE)
    detector.set_windows(*((window, None) if side == "tx" else (None, window)))
    for scene in draw(MOBILE, 24, 3, **{side[:2]: window.values}):
        assert np.array_equal(detector.detect(scene.tf) > 0, scene.bits)


def test_refining_from_the_detector_removes_most_errors():
    paths, errors = [(0.7, 0.4, 1800), (0.5j, 2.1, -1200), (-0.5, 4.8, 300)], []
    for rounds in (0, 2):
        detector = kernel.JointDetector(MOBILE, "ep", "16qam", reestimations=rounds)
        trials = draw(MOBILE, 20, 15, modulation="16qam", paths=paths)
        errors.append(sum(np.sum((detector.detect(s.tf) > 0) != s.bits) for s in trials))
    assert errors[0] > 200
    assert errors[1] < errors[0] / 3


@pytest.mark.parametrize("shape", [(1, 4, 0), (2, 8, 1), (17, 16, 16), (130, 64, 5)])
def test_odd_frames_are_estimated(shape):
    rows, columns, prefix_len = shape
    frame = otfs.FrameFormat(
        rows, columns, "cp", prefix_len, max_doppler_bins=0, max_delay_bins=0, pilot="lattice"
    )
    (scene,) = draw(frame, 30, 1, paths=[(0.6 + 0.8j, 0, 0)])
    estimator = kernel.SubspaceEstimator(frame)
    estimator.set_noise_variance(scene.noise_variance)
    estimator.estimate(scene.tf)
    assert error_power(estimator.refine(scene.tf, scene.grid), frame, scene, 0) < 0.01
