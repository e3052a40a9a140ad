"""Reduced runs against the NumPy model of the paper's equations in reference/paper_link.py."""

import json
from pathlib import Path

import numpy as np
import pytest
from gnuradio.otfs_window import simulation
from reference import paper_link
from scipy import stats

MODEL_POINTS = json.loads(Path(paper_link.__file__).with_suffix(".json").read_text())


def run(preset, snr_db, frames, **settings):
    scenario = simulation.Scenario.from_preset(preset, pulse="ideal", **settings)
    return simulation.simulate(scenario, snr_db, frames=frames, workers=1).points


def name_of(model):
    return "-".join(map(str, [*model["settings"].values(), model["snr_db"]]))


@pytest.mark.parametrize("model", MODEL_POINTS, ids=name_of)
def test_mmse_frame_error_rate_and_estimation_error(model):
    (point,) = run("paper", model["snr_db"], 1000, detector="mmse", **model["settings"])
    counts = [(point.frame_errors, point.frames), (model["frame_errors"], model["frames"])]
    assert stats.fisher_exact([[lost, sent - lost] for lost, sent in counts])[1] > 0.001, point
    if model["settings"]["estimator"] == "threshold":
        assert abs(10 * np.log10(point.channel_mse / model["channel_mse"])) < 0.5


def test_an_rx_window_changes_no_decision_of_the_mmse_detector():
    plain, windowed = (
        run("paper", 15, 200, window=window, estimator="perfect", detector="mmse")[0]
        for window in ("rect", "dc-rx")
    )
    assert windowed.bit_errors == plain.bit_errors > 100


@pytest.mark.parametrize("window", ["rect", "dc-tx"])
def test_spa_is_within_one_and_a_half_decibels_of_the_bound(window):
    grid = paper_link.PAPER_SPA
    tx = paper_link.chebyshev(grid) if window == "dc-tx" else 1
    (point,) = run("paper-spa", 10, 1000, window=window, estimator="perfect", detector="spa")
    assert paper_link.matched_filter_fer(grid, 10, tx) < point.fer_high
    assert point.fer < paper_link.matched_filter_fer(grid, 8.5, tx)


def test_spa_with_a_tx_window_and_estimated_csi_loses_under_one_percent():
    (point,) = run("paper-spa", 30, 1000, window="dc-tx", estimator="threshold", detector="spa")
    assert point.fer_high < 0.01


def test_the_rectangular_windows_spa_floor_is_the_pilots_leakage():
    """docs/paper.md gives 0.063; the height depends on where a detector clips its messages."""
    settings = {"estimator": "threshold", "detector": "spa"}
    assert 0.04 < run("paper-spa", 30, 1000, **settings)[0].fer < 0.10
    assert run("paper-spa", 30, 1000, genie_pilot=True, **settings)[0].fer < 0.005
