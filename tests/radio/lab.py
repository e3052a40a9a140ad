"""Programs that use the real gr-uhd and gr-soapy, on the virtual radio only.

Each runs in a network namespace of its own with no interface up, so that no driver can reach a
real device, and nothing joins them but the medium's socket.
"""

import json
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

from notices import without_first_run_notice
from radio.forked import Forked
from waiting import PATIENCE_S, wait_until

UHD = "type=soapy,driver=otfs_air,air=air.sock"
SOAPY = "driver=otfs_air,air=air.sock"
ISOLATED = ["unshare", "--net", "--map-root-user"]
OTFS = ["-m", "gnuradio.otfs_window"]


def radio_flags(driver, options=""):
    """A loaded machine can starve any process for seconds, which must not count as a stall."""
    arguments = ",".join(filter(None, [{"uhd": UHD, "soapy": SOAPY}[driver], options]))
    return f"--{driver} {arguments} --frequency 2.45e9 --radio-timeout 60"


class Program:
    def __init__(self, folder, name, command, forked):
        self._out, self._err = folder / f"{name}.out", folder / f"{name}.err"
        environment = os.environ | {
            "HOME": str(folder),
            "UHD_LOG_CONSOLE_LEVEL": "error",
            "QT_QPA_PLATFORM": "offscreen",
            "PYTHONPATH": f"{os.environ.get('PYTHONPATH', '')}:{Path(__file__).parents[1]}",
        }
        with self._out.open("w") as out, self._err.open("w") as err:
            if forked:
                self.process = Forked(command, folder, environment, self._out, self._err)
                return
            self.process = subprocess.Popen(
                [*ISOLATED, sys.executable, *map(str, command)],
                cwd=folder,
                env=environment,
                stdin=subprocess.PIPE,
                stdout=out,
                stderr=err,
            )

    def wait_until(self, condition):
        wait_until(lambda: condition() or self.process.poll() is not None)
        assert condition(), self._err.read_text()

    def wait_to_say(self, words):
        self.wait_until(lambda: words in self._err.read_text())

    def output(self):
        return self._out.read_bytes()

    def feed_until(self, data, condition):
        """Writes that to its input every 20 ms."""

        def fed_enough():
            os.write(self.process.stdin.fileno(), data)
            return condition()

        wait_until(fed_enough, pause_s=0.02)

    def suspend(self, seconds):
        self.process.send_signal(signal.SIGSTOP)
        time.sleep(seconds)
        self.process.send_signal(signal.SIGCONT)

    def result(self, status=0, close_input=True):
        """Its `out` and `err`, and as `json` the last line that is JSON. None allows any status."""
        if close_input:
            self.process.stdin.close()
        returned = self.process.wait(PATIENCE_S)
        out, err = self._out.read_text(), without_first_run_notice(self._err.read_text())
        assert status in (returned, None), f"status {returned}\n{out}{err}"
        reports = re.findall(r"\{.*\}$", f"{out}\n{err}", re.MULTILINE)
        return SimpleNamespace(out=out, err=err, json=reports and json.loads(reports[-1]))

    def interrupt(self, status=0):
        self.process.send_signal(signal.SIGTERM)
        return self.result(status)


class Lab:
    def __init__(self, folder):
        self.folder = folder
        self._programs = []

    def _start(self, command, forked):
        self._programs.append(Program(self.folder, len(self._programs), command, forked))
        return self._programs[-1]

    def python(self, *command):
        return self._start(command, forked=False)

    def otfs(self, words, afresh=False):
        """afresh: in a new interpreter, for a test of how that ends too."""
        return self.python(*OTFS, *words.split()) if afresh else self._start(words.split(), True)

    def air(self, flags="--paced --wait-for-receivers 1"):
        medium = self.otfs(f"air --json --duration 280 {flags} air.sock")
        medium.wait_to_say("ready")
        return medium

    def close(self):
        for program in self._programs:
            program.process.kill()
            program.process.stdin.close()
            program.process.wait()
