"""Reduced runs of the error rates that the subspace estimator and EP are held to."""

import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import simulation
from reference import paper_link
from scipy import stats


def run(preset, snr_db, frames, **settings):
    scenario = simulation.Scenario.from_preset(preset, **settings)
    return simulation.simulate(scenario, snr_db, frames=frames, workers=1).points


def test_estimated_csi_is_near_the_bound_on_the_papers_channel():
    """All meet the same frames, so their ratios are known far better than any one rate."""
    (bound,) = run("paper", 16, 6000, estimator="perfect", detector="bound")
    same_snr, told_n0 = run("paper", [16, 16.5], 6000)
    (not_told,) = run("paper", 17, 6000, known_noise=False)
    assert same_snr.fer_low <= 0.025
    assert max(told_n0.fer, not_told.fer) <= bound.fer


def test_the_bound_agrees_with_its_closed_form():
    (bound,) = run("paper", 14, 6000, estimator="perfect", detector="bound")
    expected = paper_link.matched_filter_fer(paper_link.PAPER, 14)
    assert stats.binomtest(bound.frame_errors, bound.frames, expected).pvalue > 0.01


def test_any_floor_on_the_papers_channel_is_below_one_frame_in_a_thousand():
    assert all(point.fer_high < 1e-3 for point in run("paper", [30, 40], 4000))


def test_ep_on_five_equal_paths_with_one_prefix_for_the_frame():
    paths = otfs.channels.random_paths(
        5, max_doppler_bins=3, power_decay=0, consecutive_delays=True
    )
    settings = {"prefix": "rcp", "pilot": "none", "channel": paths}
    assert run("paper", 15, 1000, **settings)[0].ber <= 3e-4
    assert run("paper", 15, 300, detector="mmse", **settings)[0].ber == pytest.approx(3e-3, rel=0.4)


def test_estimation_costs_16qam_under_a_decibel_on_eva():
    (perfect,) = run("vehicular", 19, 30, modulation="16qam", estimator="perfect")
    near, far = run("vehicular", [20, 35], 30, modulation="16qam")
    assert 3e-4 < perfect.ber < 3e-3
    assert near.ber <= perfect.ber
    assert far.ber <= 1e-5


def test_ep_does_not_lock_in_errors_when_there_is_almost_no_noise():
    """These frames have a null in which conjugate gradients converge slowly."""
    simulator = simulation.Scenario.from_preset("vehicular", modulation="16qam")._simulator()
    assert [simulator.run(60, 0, frame, 1)["bit_errors"] for frame in (567, 604, 796)] == [0, 0, 0]


def test_uncoded_64qam_survives_the_columns_that_a_fast_channel_erases():
    (point,) = run("vehicular", 45, 100, modulation="64qam", estimator="perfect")
    (hurried,) = run("vehicular", 45, 100, modulation="64qam", estimator="perfect", iterations=4)
    assert point.frame_errors == 0 < hurried.frame_errors


def test_a_poor_estimate_does_not_send_ep_after_erased_columns():
    settings = {"modulation": "bpsk", "estimator": "threshold"}
    (default,) = run("paper", 10, 100, **settings)
    (limited,) = run("paper", 10, 100, iterations=8, **settings)
    assert default.bit_errors == limited.bit_errors > 0
