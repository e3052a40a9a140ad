"""Commands in a poor environment: little memory, no home, an old encoding."""

import os
import re
import resource
import subprocess
import sys
from pathlib import Path

import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window import _doctor, _environment
from gnuradio.otfs_window.cli import memory, transfers
from notices import without_first_run_notice

LARGE = otfs.LinkConfig(otfs.FrameFormat(256, 4096, "cp", 16, pilot="spread", max_doppler_bins=4))


def run(directory, words, limit_bytes=None, **variables):
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (limit_bytes, limit_bytes))

    return subprocess.run(
        [sys.executable, "-m", "gnuradio.otfs_window", *words.split()],
        cwd=directory,
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1", **variables},
        preexec_fn=limit if limit_bytes else None,
        capture_output=True,
        encoding="latin-1",
    )


@pytest.mark.measures_memory
def test_lack_of_memory_is_one_line_with_the_need_and_the_limit(tmp_path):
    otfs.save_link(tmp_path / "large.yaml", LARGE)
    result = run(tmp_path, "loopback --link large.yaml --threads 2", 1_500_000_000)
    assert result.returncode == 2
    line = r"otfs loopback: out of memory: .* about (\S+) GB .* 1.5 GB \(ulimit -v\); lower .*\n"
    assert float(re.fullmatch(line, result.stderr)[1]) > 1


@pytest.mark.measures_memory
@pytest.mark.parametrize(
    ("pilot", "shape"), [("spread", (64, 1024)), ("spread", (24, 4096)), ("lattice", (128, 4096))]
)
def test_the_estimate_is_near_what_the_receiver_takes(pilot, shape):
    link = otfs.LinkConfig(otfs.FrameFormat(*shape, "cp", 16, pilot=pilot, max_doppler_bins=4))
    before = memory._heap_bytes()
    receiver = otfs.kernel.PacketReceiver(link, 2)
    taken = memory._heap_bytes() - before
    assert taken > 8 * link.frame.cell_count
    assert memory.receiver_bytes(link, 2) == (pytest.approx(taken, rel=0.3), receiver.threads())


@pytest.mark.measures_memory
def test_a_receiver_that_cannot_fit_is_refused_before_it_is_made(run_otfs, monkeypatch):
    monkeypatch.setattr(memory, "memory_limit", lambda: (10**9, "a test"))
    monkeypatch.setattr(transfers, "receiver", lambda *_, **__: pytest.fail("it was made"))
    frame = "{doppler_bins: 128, delay_bins: 16384, prefix_len: 500, pilot: spread}"
    Path("huge.yaml").write_text(f"version: 1\nframe: {frame}\n")
    status, _, errors = run_otfs("loopback --link huge.yaml")
    assert status == 2
    assert re.search(r"needs about \S+ GB for a 128 × 16384 frame.* 1.0 GB \(a test\)", errors)


def test_a_flowgraph_runs_without_a_home_and_leaves_nothing(tmp_path):
    home = str(tmp_path / "missing/home")
    result = run(tmp_path, "loopback --bytes 100", HOME=home, TMPDIR=str(tmp_path))
    assert (result.returncode, without_first_run_notice(result.stderr)) == (0, "")
    assert list(tmp_path.iterdir()) == []


def test_the_stand_in_for_a_read_only_home_keeps_its_settings(tmp_path, monkeypatch):
    (tmp_path / ".uhd").write_text("calibration")
    (tmp_path / ".gnuradio").mkdir()
    (tmp_path / ".config/gnuradio").mkdir(parents=True)
    (tmp_path / ".config/uhd.conf").write_text("settings")
    monkeypatch.setenv("HOME", str(tmp_path))
    # Permissions do not bind root, who may be running this.
    monkeypatch.setattr(os, "access", lambda path, _: not str(path).startswith(str(tmp_path)))
    assert "is not a writable directory" in _doctor.check_home().fact
    with _environment.writable_home():
        assert (Path.home() / ".uhd").read_text() == "calibration"
        assert (Path.home() / ".config/uhd.conf").read_text() == "settings"
        (Path.home() / ".gnuradio").mkdir()
        (Path.home() / ".config/gnuradio").mkdir()
    assert Path.home() == tmp_path
    assert (tmp_path / ".uhd").read_text() == "calibration"


@pytest.mark.parametrize(("encoding", "spelled"), [("latin-1", "T·sqrt"), ("ascii", "T*sqrt")])
def test_help_is_spelled_in_any_encoding(encoding, spelled, tmp_path):
    result = run(tmp_path, "simulate --help", PYTHONIOENCODING=encoding)
    assert (result.returncode, result.stderr) == (0, "")
    assert spelled in result.stdout


@pytest.mark.measures_memory
def test_the_doctor_notes_all_three(tmp_path):
    result = run(tmp_path, "doctor", 1_500_000_000, HOME="/missing/é", PYTHONIOENCODING="ascii")
    assert re.findall(r"^note +(\w+)", result.stdout, re.M)[:3] == ["home", "memory", "encoding"]
    assert result.stderr == ""
