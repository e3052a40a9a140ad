"""Sharing out, stopping and resuming."""

import json
from dataclasses import replace

import numpy as np
import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import simulation
from gnuradio.otfs_window.simulation import sweep, workers

SMALL = simulation.Scenario.from_preset(
    "paper-spa", pulse="ideal", estimator="threshold", detector="mmse"
)


@pytest.fixture
def batches_run(monkeypatch):
    """The first frame of each batch that is really simulated."""
    started, run_batch = [], workers.run_batch

    def counted(*arguments):
        started.append(arguments[3])
        return run_batch(*arguments)

    monkeypatch.setattr(workers, "run_batch", counted)
    return started


@pytest.mark.parametrize("errors", [None, 90])
def test_counts_depend_on_the_seed_but_not_on_the_workers(errors):
    def run(workers, seed):
        options = {"frames": 1050, "errors": errors, "seed": seed, "workers": workers}
        return simulation.simulate(SMALL, [5, 10], **options).points

    assert run(1, 7) == run(2, 7) == run(5, 7) != run(1, 8)


@pytest.mark.parametrize(
    "settings",
    [
        {"reestimations": 1, "known_noise": False},
        {"window": "optimal", "estimator": "threshold"},
        {"detector": "spa"},
        {"detector": "mp"},
        {"detector": "mrc"},
        {"waveform": "ofdm", "code_rate": "1/2"},
        {"impairments": otfs.Impairments(phase_noise_hz=5)},
    ],
    ids=lambda settings: "-".join(settings),
)
def test_a_frame_does_not_depend_on_those_run_before_it(settings):
    scenario = simulation.Scenario.from_preset("paper-spa", **settings)
    used = scenario._simulator()
    used.run(30, 1, 0, 5)
    later, fresh = (simulator.run(3, 0, 50, 10) for simulator in (used, scenario._simulator()))
    del later["receiver_seconds"], fresh["receiver_seconds"]
    assert later == fresh
    assert fresh["channel_error"] > 0


def test_a_point_ends_with_the_batch_that_reaches_the_errors():
    link = replace(SMALL, estimator="perfect")
    noisy, quiet = simulation.simulate(link, [5, 30], frames=2000, errors=500).points
    assert noisy.frame_errors >= 500
    assert simulation.simulate(link, 5, frames=noisy.frames - 200).points[0].frame_errors < 500
    assert (quiet.frames, quiet.frame_errors < 500) == (2000, True)


def test_an_interrupted_sweep_runs_no_batch_twice(tmp_path, batches_run, monkeypatch):
    options = {"frames": 2000, "workers": 2, "checkpoint": tmp_path / "kept"}
    wait = sweep.wait

    def interrupt_midway(*arguments):
        if len(batches_run) >= 3:
            raise KeyboardInterrupt
        return wait(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(sweep, "wait", interrupt_midway)
        with pytest.raises(simulation.Interrupted) as stop:
            simulation.simulate(SMALL, 10, **options)
    assert 0 < stop.value.curves[0].points[0].frames < 2000

    resumed = simulation.simulate(SMALL, 10, **options)
    assert sorted(batches_run) == list(range(0, 2000, 200))
    assert resumed == simulation.simulate(SMALL, 10, frames=2000)


def test_a_longer_run_reuses_a_shorter_one(tmp_path, batches_run):
    simulation.simulate(SMALL, 10, frames=400, checkpoint=tmp_path / "kept")
    simulation.simulate(SMALL, 10, frames=600, checkpoint=tmp_path / "kept")
    assert sorted(batches_run) == [0, 200, 400]


def test_a_checkpoint_never_answers_for_another_link(tmp_path, batches_run):
    window = otfs.windows.hann(SMALL.frame)
    others = [
        SMALL,
        replace(SMALL, threshold=2),
        replace(SMALL, frame=SMALL.frame.replace(pilot_db=29.999)),
        replace(SMALL, tx_window=window),
        replace(SMALL, tx_window=otfs.Window(SMALL.frame, np.roll(window.values, 1, axis=0))),
        *(
            replace(SMALL, channel=otfs.ChannelModel(taps=[otfs.Tap(doppler_hz=hz)]))
            for hz in (100, 100.000001)
        ),
    ]
    for scenario in others:
        simulation.simulate(scenario, 10, frames=5, checkpoint=tmp_path / "kept")
    simulation.simulate(SMALL, 10, frames=5, seed=1, checkpoint=tmp_path / "kept")
    simulation.simulate(SMALL, 11, frames=5, checkpoint=tmp_path / "kept")
    assert len(batches_run) == len(others) + 2


def test_damaged_lines_of_a_checkpoint_are_run_again(tmp_path, batches_run):
    path = tmp_path / "kept"
    whole = simulation.simulate(SMALL, 10, frames=800, workers=1, checkpoint=path)
    header, *lines = path.read_text().splitlines()
    lines.sort(key=lambda line: json.loads(line)["batch"][3])
    lines[1] = lines[1].replace('"frame_errors": ', '"frame_errors": -')
    path.write_text("\n".join([header, *lines])[:-20])
    batches_run.clear()
    for _ in range(2):
        assert simulation.simulate(SMALL, 10, frames=800, checkpoint=path) == whole
    assert sorted(batches_run) == [200, 600]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("my notes\n", "not a simulation checkpoint"),
        ('{"format": "otfs-simulation-checkpoint", "version": 99}\n', "another version"),
    ],
)
def test_a_file_that_is_no_checkpoint_is_left_alone(tmp_path, content, cause):
    (tmp_path / "kept").write_text(content)
    with pytest.raises(ValueError, match=cause):
        simulation.simulate(SMALL, 10, frames=5, checkpoint=tmp_path / "kept")
    assert (tmp_path / "kept").read_text() == content


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"detector": "pic"}, "with OTFS, detector must be one of mmse"),
        ({"waveform": "ofdm", "estimator": "subspace"}, "with OFDM, estimator must be"),
        ({"waveform": "ofdm", "window": "dc-tx"}, "window applies only to OTFS"),
        ({"waveform": "ofdm", "prefix": "rcp"}, "prefix must be 'cp'"),
        ({"estimator": "threshold", "reestimations": 2}, "only to the subspace estimator"),
        ({"pilot": "none", "estimator": "subspace"}, "pilot"),
        ({"modulation": "8psk"}, "modulation must be one of"),
        ({"pulse": "ideal", "impairments": otfs.Impairments(iq_gain_db=1)}, "'rectangular'"),
        ({"channel": otfs.ChannelModel(taps=[otfs.Tap(delay_samples=9)])}, "prefix"),
    ],
)
def test_an_impossible_link_is_refused_before_any_work(settings, cause, batches_run):
    with pytest.raises(ValueError, match=cause):
        simulation.simulate(simulation.Scenario.from_preset("paper", **settings), 10)
    assert not batches_run
