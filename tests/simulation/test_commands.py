"""`otfs simulate`, `otfs paper` and the files that they write."""

import csv
import json
import math
import signal
import subprocess
import sys
import time

import pytest
from gnuradio.otfs_window import simulation

SMALL = "--preset paper-spa --pulse ideal --estimator threshold --detector mmse"
PNG = b"\x89PNG"


def test_json_is_what_the_python_api_gives(run_otfs):
    status, out, _ = run_otfs(
        f"simulate {SMALL} --window dc-tx --snr -5,10:5:20 --frames 50 --extra-guard 0"
        " --pilot-db 20 --seed 4 --json"
    )
    scenario = simulation.Scenario.from_preset(
        "paper-spa",
        **{"pulse": "ideal", "window": "dc-tx", "estimator": "threshold", "detector": "mmse"},
        **{"extra_guard": 0, "pilot_db": 20},
    )
    expected = simulation.simulate(scenario, [-5, 10, 15, 20], frames=50, seed=4)
    assert status == 0
    assert tuple(simulation.Point(**point) for point in json.loads(out)) == expected.points
    assert "receiver_seconds" not in out


@pytest.mark.parametrize(
    ("flags", "bits"),
    [
        (
            "--preset paper --doppler-bins 7 --delay-bins 13 --pilot none --prefix zp"
            " --modulation 64qam",
            7 * 13 * 6,
        ),
        ("--preset paper --pilot none --waveform ofdm --code-rate 2/3", 800),
        ("--preset paper --tx-window hann --rx-window dolph-chebyshev --sidelobe-db -30", 894),
        ("--preset paper --window optimal --estimator perfect --detector bound", 894),
    ],
)
def test_flags_shape_the_frame(run_otfs, flags, bits):
    (point,) = json.loads(run_otfs(f"simulate {flags} --snr 60 --frames 2 --json --timing")[1])
    assert (point["bits"], point["bit_errors"]) == (2 * bits, 0)
    assert point["receiver_seconds"] >= 0


def test_the_threshold_estimator_gets_an_impulse_on_a_radio_preset(run_otfs):
    line = "simulate --preset vehicular --estimator threshold --detector mmse --frames 1 --json"
    assert run_otfs(line) == (0, run_otfs(f"{line} --pilot impulse")[1], "")
    assert "reads the channel off an impulse" in run_otfs(f"{line} --pilot spread")[2]


def test_windows_have_the_short_names_of_otfs_window(run_otfs):
    line = f"simulate {SMALL} --snr 5 --frames 5 --json"
    named = run_otfs(f"{line} --tx-window DC --sidelobe-db -40 --rx-window rect")
    assert named == (0, run_otfs(f"{line} --window dc-tx")[1], "")


def test_windows_and_paths_come_from_files(run_otfs, tmp_path):
    (tmp_path / "taper.csv").write_text(
        "".join(f"{math.sin(math.pi * (n + 0.5) / 16)}\n" for n in range(16))
    )
    (tmp_path / "paths.csv").write_text("delay_samples,power_db,doppler_hz\n0,0,310\n2,-3,-120\n")
    line = f"simulate {SMALL} --snr 5 --frames 50"
    from_files = run_otfs(f"{line} --tx-window taper.csv --path-file paths.csv")
    assert from_files == run_otfs(f"{line} --tx-window sine --path 0,0,310 --path 2,-3,-120")
    assert from_files != run_otfs(f"{line} --path-file paths.csv")
    assert "would replace the input" in run_otfs(f"{line} --path-file paths.csv -o paths.csv")[2]


def test_results_are_written_read_back_and_plotted(run_otfs, tmp_path):
    status, table, _ = run_otfs(f"simulate {SMALL} --snr 5,80 --frames 40 -o first.json")
    (curve,) = simulation.load("first.json")
    assert status == 0
    assert f"{curve.points[0].fer:.2e}" in table
    assert curve.command == f"otfs simulate {SMALL} --snr 5,80 --frames 40 -o first.json"
    assert curve.scenario["frame"]["doppler_bins"] == 16

    line = f"simulate {SMALL} --snr 5,80 --frames 40 -o second.csv --compare first.json"
    assert run_otfs(line, "--plot", "both.png", "--label", r"=1+$\nosuch$")[0] == 0
    rows = list(csv.DictReader((tmp_path / "second.csv").read_text().splitlines()))
    assert [float(row["ber"]) for row in rows] == curve.column("ber")
    assert (rows[0]["label"], rows[0]["version"]) == (r"'=1+$\nosuch$", "1")
    assert (tmp_path / "both.png").read_bytes().startswith(PNG)
    assert {path.name for path in tmp_path.iterdir()} == {"first.json", "second.csv", "both.png"}


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"version": 1', '"version": 3', "version 3"),
        ('"fer": ', '"fer": NaN, "x": ', "'fer'"),
        ('"points"', '"pints"', "'points'"),
        ("]}]}", "", "line"),
    ],
)
def test_damaged_results_are_refused(run_otfs, tmp_path, old, new, cause):
    run_otfs(f"simulate {SMALL} --frames 1 -o results.json")
    path = tmp_path / "results.json"
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(ValueError, match=f"results.json: .*{cause}"):
        simulation.load(path)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--snr ten", "--snr"),
        ("--snr 0:0:10", "--snr"),
        ("--snr 0:1e-9:10", "--snr"),
        ("--snr nan", "snr_db must be"),
        ("--frames 0", "frames must be"),
        ("--errors 0", "errors must be"),
        ("--seed -1", "--seed: expected a whole number"),
        ("--workers 0", "workers must be"),
        ("--extra-guard 5", "extra_guard must be"),
        ("--prefix-len 99999999999", "too large"),
        ("--doppler-bins 20x30", "whole number"),
        ("--tx-window han", "window must be one of"),
        ("--taps 3", "taps applies only"),
        ("--output results.txt", ".json or .csv"),
        ("--output missing/results.json", "No such file"),
        ("--plot curve.bmp", "must end in"),
        ("--output same.json --checkpoint same.json", "different files"),
        ("--plot curve.png --compare missing.json", "missing.json"),
        ("--scheduler=", "scheduler must be an address"),
    ],
)
def test_wrong_usage_is_one_line(run_otfs, tmp_path, flags, cause):
    status, out, err = run_otfs(f"simulate {SMALL} {flags}")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err
    assert not any(tmp_path.iterdir())


def test_a_killed_command_resumes(run_otfs, tmp_path):
    line = f"simulate {SMALL} --snr 10 --workers 1 --json"
    journal = tmp_path / "results.json.checkpoint"
    command = [sys.executable, "-m", "gnuradio.otfs_window", *line.split(), "-o", "results.json"]
    with subprocess.Popen([*command, "--frames", "100000000"]) as process:
        while process.poll() is None and not (journal.exists() and journal.stat().st_size > 2000):
            time.sleep(0.005)
        process.kill()
    assert process.returncode == -signal.SIGKILL

    # The CPU time is that of the first run only if its batches were reused.
    entries = [json.loads(entry) for entry in journal.read_text().splitlines()[1:5]]
    first = next(entry["tally"] for entry in entries if entry["batch"][3] == 0)
    _, out, err = run_otfs(f"{line} -o results.json --frames 200")
    assert "resuming" in err
    assert out == run_otfs(f"{line} --frames 200")[1]
    (curve,) = simulation.load("results.json")
    assert curve.points[0].receiver_seconds == first["receiver_seconds"] / 200


def test_paper_draws_every_figure(run_otfs, tmp_path):
    status, out, _ = run_otfs("paper --frames 4 -o figures")
    assert status == 0
    assert [(tmp_path / name).read_bytes()[:4] for name in out.split()] == [PNG] * 6
    labels = {curve.label for curve in simulation.load("figures/paper-fer-mmse.json")}
    assert {"CSIT & CSIR Optimized TX", "CSIR DC RX", "Estimated CSIR DC TX"} <= labels
    assert not list(tmp_path.glob("figures/*.checkpoint"))
