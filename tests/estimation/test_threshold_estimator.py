import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import kernel
from numpy.testing import assert_allclose
from reference import scenes, waveform

AWKWARD = otfs.FrameFormat(7, 13, "cp", 3, max_doppler_bins=1, pilot="impulse", channel_terms=7)


def test_estimate_is_the_papers_thresholded_pilot_response(simd_level):
    frame = AWKWARD.replace(pulse="ideal", pilot_db=15)
    scene = scenes.random_scene(np.random.default_rng(0), frame, 10)
    y = (waveform.isfft_matrix(frame).conj().T @ scene.tf.ravel()).reshape(frame.shape)
    y = np.roll(y, (-frame.pilot_row, -frame.pilot_column), axis=(0, 1))
    kept = np.zeros(frame.shape, bool)
    kept[[-1, 0, 1], :4] = True
    kept &= abs(y) >= 3 * np.sqrt(scene.noise_variance)
    assert 0 < kept.sum() < 12

    estimator = kernel.ThresholdEstimator(frame)
    estimator.set_noise_variance(scene.noise_variance)
    estimator.estimate(scene.tf)
    assert_allclose(estimator.effective_channel, kept * y / 10 ** (15 / 20), atol=1e-6)


@pytest.mark.parametrize(
    "variant", [{"pulse": "ideal"}, *({"prefix": p} for p in ("cp", "rcp", "zp", "rzp"))], ids=str
)
def test_paths_on_bins_are_recovered_exactly(variant):
    frame = AWKWARD.replace(**variant)
    paths = [(0.8, 0.0, frame.doppler_bin_hz), (0.6j, 3.0, -frame.doppler_bin_hz), (0.2, 1.0, 0.0)]
    scene = scenes.random_scene(np.random.default_rng(1), frame, 200, paths=paths)
    estimator = kernel.ThresholdEstimator(frame)
    estimator.set_noise_variance(1e-4)
    truth = otfs.ChannelState.from_paths(frame, paths)
    assert_allclose(estimator.estimate(scene.tf).terms, truth.terms, atol=1e-5)


def test_noise_is_estimated_from_the_guard():
    frame, rng = otfs.preset_frame("paper"), np.random.default_rng(2)
    estimator = kernel.ThresholdEstimator(frame)
    paths = [(0.8, 0.0, 2 * frame.doppler_bin_hz), (0.6, 3.0, 0.0)]
    grids = [scenes.random_scene(rng, frame, 20, paths=paths).tf for _ in range(100)]
    mean = np.mean([estimator.estimate(tf).noise_variance for tf in grids])
    assert mean == pytest.approx(0.01, rel=0.15)


@pytest.mark.parametrize(("pilot", "message"), [("none", "needs a frame"), ("spread", "impulse")])
def test_other_pilots_are_refused(pilot, message):
    with pytest.raises(ValueError, match=message):
        kernel.ThresholdEstimator(AWKWARD.replace(pilot=pilot))
