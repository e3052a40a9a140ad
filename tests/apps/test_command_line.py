"""What every `otfs` command shares."""

import os
import signal
import subprocess
import sys

import pytest
from gnuradio import blocks, gr
from gnuradio.otfs_window._cli._running import run_flowgraph


def test_a_negative_value_may_have_an_exponent(otfs_command, content):
    report = otfs_command("loopback --channel awgn --carrier-offset-hz -20e3 --json in").json
    assert report["carrier_offset_hz"] == pytest.approx(-20e3, abs=100)


def test_a_flag_cannot_be_abbreviated(otfs_command):
    message = "otfs window: unrecognized arguments: --js (see otfs window --help)\n"
    assert otfs_command("window --js", status=2).err == message


@pytest.mark.parametrize(
    "words",
    ["simulate --preset Paper-SPA --modulation QPSK --frames 1", "window hann --preset PAPER"],
)
def test_choices_may_be_in_either_case(otfs_command, words):
    assert otfs_command(words).out == otfs_command(words.lower()).out


def test_an_empty_name_is_shown_as_such(run_otfs):
    assert run_otfs("tx", "", "a.cf32") == (2, "", "otfs tx: '': No such file or directory\n")


def test_a_full_standard_output_is_one_line():
    command = [sys.executable, "-m", "gnuradio.otfs_window", "window", "rectangular"]
    buffered = {**os.environ, "PYTHONUNBUFFERED": ""}
    with open("/dev/full", "w") as full:
        result = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, env=buffered)
    assert result.returncode == 2
    assert result.stderr == b"otfs window: standard output: No space left on device\n"


def test_register_leaves_a_checkouts_environment_alone(otfs_command, tmp_path, monkeypatch):
    (tmp_path / "bin").mkdir()
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    assert "./dev grc" in otfs_command("register", status=2).err
    assert not any((tmp_path / "bin").iterdir())


def test_a_closed_standard_output_costs_only_the_summary(otfs_command, content):
    command = [sys.executable, "-m", "gnuradio.otfs_window", "tx", "in", "a.cf32"]
    subprocess.run(command, preexec_fn=lambda: os.close(1), check=True)
    assert "received 999 bytes" in otfs_command("rx a.cf32 out").out


def test_ctrl_c_while_starting_or_stopping_still_ends_the_flowgraph():
    finished = []

    class Interrupted(gr.top_block):
        def start(self):
            super().start()
            signal.raise_signal(signal.SIGINT)

        def stop(self):
            signal.raise_signal(signal.SIGINT)
            super().stop()

        def wait(self):
            super().wait()
            finished.append(True)

    top = Interrupted()
    top.connect(blocks.null_source(1), blocks.null_sink(1))
    with pytest.raises(KeyboardInterrupt):
        run_flowgraph(top, str)
    assert finished
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
