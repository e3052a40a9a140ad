"""Reduced runs against a separate NumPy simulation of the paper's equations."""

import numpy as np
import pytest
from gnuradio.otfs_window import simulation
from scipy import stats


def run(preset, snr_db, frames, **settings):
    scenario = simulation.Scenario.from_preset(preset, pulse="ideal", **settings)
    return simulation.simulate(scenario, snr_db, frames=frames, workers=1).points


def assert_same_rate(point, fer, frames):
    """Both are samples, and the other's rate is given to two digits."""
    lost = round(fer * frames)
    table = [[point.frame_errors, point.frames - point.frame_errors], [lost, frames - lost]]
    assert stats.fisher_exact(table)[1] > 0.001, point


@pytest.mark.parametrize(
    ("window", "mse_db"),
    [
        ("rect", [-22.6, -32.3, -35.6, -35.8]),
        ("dc-tx", [-26.9, -35.0, -42.8, -52.4]),
        ("dc-rx", [-26.9, -35.0, -42.8, -52.4]),
    ],
)
def test_estimation_error(window, mse_db):
    settings = {"window": window, "estimator": "threshold", "detector": "mmse"}
    measured = [point.channel_mse for point in run("paper", [10, 20, 30, 60], 800, **settings)]
    assert 10 * np.log10(measured) == pytest.approx(mse_db, abs=0.5)


@pytest.mark.parametrize(
    ("estimator", "window", "rates"),
    [
        ("perfect", "optimal", {15: 0.32, 20: 0.013}),
        ("perfect", "rect", {15: 0.44, 20: 0.028}),
        ("perfect", "dc-tx", {20: 0.57, 25: 0.060}),
        ("threshold", "rect", {15: 0.96, 30: 0.89}),
        ("threshold", "dc-rx", {20: 0.81, 30: 0.72}),
        ("threshold", "dc-tx", {20: 0.80, 30: 0.52}),
    ],
)
def test_mmse_frame_error_rates(estimator, window, rates):
    points = run("paper", rates, 1000, window=window, estimator=estimator, detector="mmse")
    for point in points:
        assert_same_rate(point, rates[point.snr_db], 10_000)


def test_an_rx_window_changes_no_decision_of_the_mmse_detector():
    plain, windowed = (
        run("paper", 15, 200, window=window, estimator="perfect", detector="mmse")[0]
        for window in ("rect", "dc-rx")
    )
    assert windowed.bit_errors == plain.bit_errors > 100


@pytest.mark.parametrize(("window", "fer"), [("rect", 0.46), ("dc-rx", 0.11), ("dc-tx", 0.02)])
def test_floors_without_the_pilots_leakage(window, fer):
    settings = {"estimator": "threshold", "detector": "mmse", "genie_pilot": True}
    assert_same_rate(run("paper", 30, 600, window=window, **settings)[0], fer, 2000)


@pytest.mark.parametrize(
    ("estimator", "window", "snr_db", "fer"),
    [
        ("perfect", "rect", 10, 0.16),
        ("perfect", "dc-tx", 10, 0.18),
        ("threshold", "dc-tx", 30, 0.002),
    ],
)
def test_spa_frame_error_rates(estimator, window, snr_db, fer):
    (point,) = run("paper-spa", snr_db, 500, window=window, estimator=estimator, detector="spa")
    assert_same_rate(point, fer, 2000)


def test_the_rectangular_windows_spa_floor_is_the_pilots_leakage():
    """The NumPy model lost 0.10; the height depends on where a detector clips its messages."""
    settings = {"estimator": "threshold", "detector": "spa"}
    assert 0.04 < run("paper-spa", 30, 1000, **settings)[0].fer < 0.10
    assert run("paper-spa", 30, 1000, genie_pilot=True, **settings)[0].fer < 0.005
