import functools

import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import kernel
from reference import scenes, waveform
from scipy.signal import windows

PAPER = otfs.preset_frame("paper")
VEHICULAR = otfs.preset_frame("vehicular")
AWKWARD = otfs.FrameFormat(7, 13, "cp", 3, max_doppler_bins=1, pilot="impulse", pilot_db=25)
FRAMES = {
    "paper": PAPER,
    "ideal": PAPER.replace(pulse="ideal"),
    "vehicular": VEHICULAR,
    "spread": AWKWARD.replace(pilot="spread"),
    **{prefix: AWKWARD.replace(prefix=prefix) for prefix in ("cp", "rcp", "zp", "rzp")},
}


def decibels(power):
    return 10 * np.log10(np.mean(power))


def error_power(estimate, scene):
    truth = otfs.ChannelState.from_paths(estimate.frame, scene.paths)
    return np.sum(abs(estimate.terms - truth.terms) ** 2) / estimate.frame.cell_count


class DenseLmmse:
    """Fits the gains of a fine comb of paths, with an explicit covariance matrix."""

    def __init__(self, frame):
        edge_hz = (frame.max_doppler_bins + 0.5) * frame.doppler_bin_hz
        dopplers = edge_hz * (np.arange(24) - 11.5) / 12
        delays = np.arange(frame.max_delay_bins + 1.0)
        self.frame, self.paths = frame, [(1.0, delay, f) for delay in delays for f in dopplers]
        isfft = waveform.isfft_matrix(frame)
        self.maps = np.array([waveform.tf_channel_matrix(frame, [p]) @ isfft for p in self.paths])
        data = np.hstack(self.maps[:, :, frame.data_mask.ravel()])
        self.data_covariance = data @ data.conj().T
        self.noise_covariance = isfft @ waveform.dd_noise_covariance(frame, 1) @ isfft.conj().T

    def estimate(self, scene, data_known):
        known = scene.grid if data_known else scenes.pilot_grid(self.frame)
        responses = (self.maps @ known.ravel()).T
        covariance = responses @ responses.conj().T + (not data_known) * self.data_covariance
        covariance += len(self.paths) * scene.noise_variance * self.noise_covariance
        gains = responses.conj().T @ np.linalg.solve(covariance, scene.tf.ravel())
        fitted = [(gain, *path[1:]) for gain, path in zip(gains, self.paths, strict=True)]
        return otfs.ChannelState.from_paths(self.frame, fitted)


@functools.cache
def dense_results(frame, snr_db):
    """(scenes, the mean error from the pilot and from the whole frame)"""
    dense, rng = DenseLmmse(frame), np.random.default_rng(0)
    cases = [scenes.random_scene(rng, frame, snr_db) for _ in range(24)]
    return cases, [
        decibels([error_power(dense.estimate(scene, data_known), scene) for scene in cases])
        for data_known in (False, True)
    ]


@pytest.mark.parametrize(
    "variant", [{"pulse": "ideal"}, *({"prefix": p} for p in ("cp", "rcp", "zp", "rzp"))], ids=str
)
def test_both_fits_are_as_good_as_dense_lmmse(variant, simd_level):
    frame, snr_db = AWKWARD.replace(channel_terms=5, **variant), 40
    cases, (dense_pilot_db, dense_refined_db) = dense_results(frame, snr_db)
    estimator = kernel.SubspaceEstimator(frame)
    estimator.set_noise_variance(10 ** (-snr_db / 10))
    from_pilot, refined = [], []
    for scene in cases:
        from_pilot.append(error_power(estimator.estimate(scene.tf), scene))
        refined.append(error_power(estimator.refine(scene.tf, scene.grid), scene))
    assert decibels(from_pilot) < dense_pilot_db + 0.2
    assert decibels(refined) < dense_refined_db + 0.6


@pytest.mark.parametrize("name", FRAMES)
def test_the_estimate_knows_its_own_error(name):
    frame, rng = FRAMES[name], np.random.default_rng(1)
    estimator = kernel.SubspaceEstimator(frame)
    estimator.set_noise_variance(0.01)
    measured, claimed = [], []
    for _ in range(40):
        scene = scenes.random_scene(rng, frame, 20)
        first = estimator.estimate(scene.tf)
        estimates = first, estimator.refine(scene.tf, scene.grid)
        measured.append([error_power(estimate, scene) for estimate in estimates])
        claimed.append([estimate.error_variance for estimate in estimates])
    ratio_db = 10 * np.log10(np.mean(measured, axis=0) / np.mean(claimed, axis=0))
    assert abs(ratio_db).max() < 2


@pytest.mark.parametrize("name", FRAMES)
@pytest.mark.parametrize("snr_db", [20, 40])
def test_refinement_has_no_floor_and_measures_the_noise(name, snr_db):
    frame, rng = FRAMES[name].replace(channel_terms=5), np.random.default_rng(2)
    estimator = kernel.SubspaceEstimator(frame)
    errors, noises = [], []
    for _ in range(12):
        scene = scenes.random_scene(rng, frame, snr_db)
        estimator.estimate(scene.tf)
        refined = estimator.refine(scene.tf, scene.grid)
        errors.append(error_power(refined, scene))
        noises.append(refined.noise_variance)
    # The smallest frames have nearly as many unknowns as cells; dense LMMSE is their measure.
    assert frame.shape == AWKWARD.shape or decibels(errors) < -snr_db - 8
    assert decibels(noises) == pytest.approx(-snr_db, abs=1)


@pytest.mark.parametrize("snr_db", [0, 20, 40])
@pytest.mark.parametrize("name", ["vehicular", "wideband"])
def test_a_full_guard_gives_the_noise_from_the_pilot_alone(name, snr_db):
    frame, rng = otfs.preset_frame(name), np.random.default_rng(3)
    estimator = kernel.SubspaceEstimator(frame)
    grids = [scenes.random_scene(rng, frame, snr_db).tf for _ in range(4)]
    noises = [estimator.estimate(tf).noise_variance for tf in grids]
    assert decibels(noises) == pytest.approx(-snr_db, abs=0.5)


@pytest.mark.parametrize("name", ["paper", "ideal", "vehicular"])
def test_the_quick_response_counts_interference_as_error(name):
    frame = FRAMES[name]
    scene = scenes.random_scene(np.random.default_rng(7), frame, 30)
    estimator = kernel.SubspaceEstimator(frame)
    whole, response = estimator.estimate(scene.tf), estimator.estimate_response(scene.tf)
    assert np.array_equal(response.terms, whole.terms[:1])
    truth = otfs.ChannelState.from_paths(frame, scene.paths)
    interference = np.sum(abs(truth.terms[1:]) ** 2) / frame.cell_count
    assert response.error_variance - whole.error_variance == pytest.approx(interference, rel=0.15)


def test_empty_delays_add_little_noise():
    frame, rng = otfs.preset_frame("wideband"), np.random.default_rng(6)
    estimator = kernel.SubspaceEstimator(frame)
    sparse, dense = (
        scenes.random_scene(rng, frame, 3, paths=scenes.random_paths(rng, frame, count))
        for count in (2, 100)
    )
    errors = [decibels(error_power(estimator.estimate(s.tf), s)) for s in (sparse, dense)]
    assert errors[0] < errors[1] - 3


def test_a_jakes_channel_of_hundreds_of_paths_is_no_harder():
    rng, edge_hz = np.random.default_rng(4), 1853
    delays = rng.uniform(0, VEHICULAR.max_delay_bins, 200) * VEHICULAR.samples_per_delay_bin
    dopplers = edge_hz * np.cos(rng.uniform(0, np.pi, 200))
    paths = list(zip(scenes.complex_noise(rng, 200, 1 / 200), delays, dopplers, strict=True))
    scene = scenes.random_scene(rng, VEHICULAR, 30, "16qam", paths=paths)
    detector = kernel.JointDetector(VEHICULAR, "ep", "16qam")
    assert np.array_equal(detector.detect(scene.tf) > 0, scene.bits)
    assert decibels(error_power(detector.channel, scene)) < -38


@pytest.mark.parametrize("side", ["tx", "rx"])
@pytest.mark.parametrize("kind", ["time", "separable", "full"])
def test_any_window_works(side, kind):
    rng = np.random.default_rng(5)
    values = windows.kaiser(20, 3)[:, None] * np.ones(30)
    if kind != "time":
        values = values * np.fft.ifftshift(windows.kaiser(30, 2)) * np.exp(0.1j * np.arange(30))
    if kind == "full":
        values = values * (1 + scenes.complex_noise(rng, PAPER.shape, 0.05))
    window = otfs.Window(PAPER, values)
    detector = kernel.JointDetector(PAPER, reestimations=4)
    detector.set_windows(**{side: window})
    for _ in range(10):
        scene = scenes.random_scene(rng, PAPER, 30, **{side: window.values})
        assert np.array_equal(detector.detect(scene.tf) > 0, scene.bits)
        assert decibels(error_power(detector.channel, scene)) < -32
