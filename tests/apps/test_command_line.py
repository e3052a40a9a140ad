"""What every `otfs` command shares."""

import os
import signal
import subprocess
import sys
import time

import pytest
from gnuradio import blocks, gr
from gnuradio.otfs_window.cli import _termination_as_interrupt, running
from waiting import wait_until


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


class InterruptedGraph(gr.top_block):
    """Gets the signal just after starting, and again just before stopping."""

    def __init__(self, number, stopping_s=0):
        super().__init__()
        self.number, self.stopping_s, self.waited = number, stopping_s, False
        self.connect(blocks.null_source(1), blocks.null_sink(1))

    def start(self):
        super().start()
        signal.raise_signal(self.number)

    def stop(self):
        time.sleep(self.stopping_s)
        signal.raise_signal(self.number)
        super().stop()

    def wait(self):
        super().wait()
        self.waited = True


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_while_starting_or_stopping_still_ends_the_flowgraph(number, monkeypatch):
    monkeypatch.setattr(running, "_PATIENCE_S", 600)
    top = InterruptedGraph(number)
    with _termination_as_interrupt():
        with pytest.raises(KeyboardInterrupt):
            running.run_flowgraph(top, str)
        assert signal.getsignal(number) is signal.default_int_handler
    assert top.waited


def test_a_later_ctrl_c_does_not_wait_for_a_stop_that_hangs():
    top = InterruptedGraph(signal.SIGINT, stopping_s=1.1)
    with pytest.raises(KeyboardInterrupt):
        running.run_flowgraph(top, str)
    waited = top.waited
    gr.top_block.stop(top)
    wait_until(lambda: top.waited)
    assert not waited
