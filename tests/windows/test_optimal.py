import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import analysis, windows
from numpy.testing import assert_allclose
from reference import scenes
from scipy.optimize import minimize

FRAME = otfs.FrameFormat(5, 7, "cp", 3, pulse="ideal")


def faded_channel(snr_db, frame=FRAME):
    paths = scenes.random_paths(np.random.default_rng(1), frame, 6)
    return otfs.ChannelState.from_paths(frame, paths, 10 ** (-snr_db / 10))


@pytest.mark.parametrize("snr_db", [-10, 0, 10, 25])
def test_a_general_convex_solver_finds_the_same_window(snr_db, simd_level):
    channel = faded_channel(snr_db)
    gains = np.abs(channel.terms[0].ravel().astype(complex)) ** 2 / channel.noise_variance
    start = np.mean(1 / (1 + gains))
    solved = minimize(
        lambda x: np.sum(1 / (1 + gains * x)) / start,
        np.ones(gains.size),
        jac=lambda x: -gains / (1 + gains * x) ** 2 / start,
        bounds=[(0, None)] * gains.size,
        constraints={"type": "ineq", "fun": lambda x: gains.size - x.sum()},
        method="SLSQP",
        options={"ftol": 1e-11, "maxiter": 500},
    )
    window = windows.optimal(channel)
    assert_allclose(np.abs(window.values.ravel()) ** 2, solved.x, atol=2e-3)
    best_mse = solved.fun * start / gains.size
    assert analysis.detection_mse(channel, window) == pytest.approx(best_mse, rel=1e-5)


def test_mercury_and_water_fill_the_used_vessels_to_one_level():
    channel = faded_channel(0)
    filling = windows.water_filling(channel)
    gains = np.abs(channel.terms[0]) ** 2 / channel.noise_variance
    used, root = gains > 1 / filling.water_level, np.sqrt(filling.water_level)
    assert 0 < used.sum() < used.size
    assert np.array_equal(filling.water > 0, used)
    assert_allclose(filling.inverse_gains, 1 / gains, rtol=1e-5)
    assert_allclose(filling.mercury, root * np.maximum(root - gains**-0.5, 0), atol=1e-5)
    levels = filling.inverse_gains + filling.mercury + filling.water
    assert_allclose(levels[used], filling.water_level, rtol=1e-5)


def test_without_noise_the_power_is_the_inverse_of_the_channels_magnitude():
    channel = faded_channel(np.inf)
    expected = 1 / np.abs(channel.terms[0])
    assert_allclose(np.abs(windows.optimal(channel).values) ** 2, expected / expected.mean(), 1e-4)


def test_a_null_of_the_channel_gets_no_power():
    channel = faded_channel(20)
    channel.terms[0, 2] = 0
    assert np.array_equal(windows.optimal(channel).values.any(axis=1), np.arange(5) != 2)


@pytest.mark.parametrize("poison", [0, np.nan, np.inf])
def test_a_channel_that_says_nothing_gives_the_rectangular_window(poison):
    channel = otfs.ChannelState(FRAME)
    channel.terms[:] = poison
    assert np.array_equal(windows.optimal(channel).values, np.ones(FRAME.shape))
