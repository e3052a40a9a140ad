"""The packet link stays within 0.5 dB of the release, on the same packets, fading and noise."""

import pytest
from gnuradio.otfs_window import simulation
from release.recorded import FIRST
from release.sensitivity import CASES, MARGIN_DB


def released_points(case):
    """With MARGIN_DB less signal than the steep SNR, at that SNR, and at the published one."""
    curves = simulation.load(FIRST.directory / "sensitivity.json")
    (points,) = (curve.points for curve in curves if curve.label == case.label)
    assert (points[0].snr_db, points[0].packets) == (case.steep_db - MARGIN_DB, case.packets)
    return points


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.label)
def test_the_curve_has_not_moved(case):
    weaker, same, _ = released_points(case)
    steep, published = case.curve([case.steep_db, case.published_db], case.packets).points
    assert steep.packet_errors < weaker.packet_errors, f"the release lost {same.packet_errors}"
    assert published.per_low <= 0.01
    assert steep.corrupted_packets == published.corrupted_packets == 0


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.label)
def test_the_released_curve_is_steep_enough_to_show_the_margin(case):
    weaker, same, _ = released_points(case)
    assert weaker.packet_errors > 1.25 * same.packet_errors
