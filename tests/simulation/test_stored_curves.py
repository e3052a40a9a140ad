"""The curves in docs/figures still describe the code: one point of each is run again, reduced."""

import json
import shlex
from pathlib import Path

import pytest
from gnuradio.otfs_window import simulation
from gnuradio.otfs_window.paper import FIGURES

DIRECTORY = Path(__file__).resolve().parents[2] / "docs" / "figures"
# The stored times size each run, so it is the same on every machine.
SECONDS_FOR_EACH = 0.07
# From 95% to 99.9%, since well over a hundred intervals are compared.
WIDENING = 3.29 / 1.96


def stored(pattern):
    return [
        pytest.param(path.stem, curve, id=f"{path.stem}: {curve.label}")
        for path in sorted(DIRECTORY.glob(pattern))
        for curve in simulation.load(path)
    ]


def telling_point(curve):
    """The one with nearest to half of its frames lost, and how many frames to run there."""
    point = min(curve.points, key=lambda point: (abs(point.fer - 0.5), -point.snr_db))
    frames = int(SECONDS_FOR_EACH / point.receiver_seconds)
    return point, min(max(frames, 20), 400, point.frames)


def widened_interval(point, name):
    value = getattr(point, name)
    return [value + WIDENING * (getattr(point, f"{name}_{end}") - value) for end in ("low", "high")]


def assert_agree(old, new):
    for name in ("fer", "ber", "channel_mse"):
        lows, highs = zip(widened_interval(old, name), widened_interval(new, name), strict=True)
        assert max(lows) <= min(highs), (name, old, new)


@pytest.mark.parametrize(("name", "curve"), stored("results-*.json"))
def test_a_curve_of_the_results_page(run_otfs, name, curve):
    old, frames = telling_point(curve)
    reduced = f"--snr {old.snr_db} --frames {frames} --workers 1 --json"
    status, output, errors = run_otfs("", *shlex.split(curve.command)[1:], *reduced.split())
    assert status == 0, errors
    assert_agree(old, simulation.Point(**json.loads(output)[0]))


@pytest.mark.parametrize(("name", "curve"), stored("paper-*.json"))
def test_a_curve_of_the_papers_figures(name, curve):
    cases, _ = FIGURES[name.removeprefix("paper-")]
    (case,) = (case for case in cases if case.label == curve.label)
    old, frames = telling_point(curve)
    new = simulation.simulate(case.scenario(), old.snr_db, frames=frames, workers=1)
    assert_agree(old, new.points[0])
