"""Two `otfs net` in network namespaces of their own, joined by nothing but `otfs air`."""

import contextlib
import hashlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

ADDRESSES = "10.73.0.1", "10.73.0.2"
FREQUENCIES_HZ = 2.41e9, 2.47e9
FAST_FADING = "--channel", "EVA", "--doppler-hz", "1853", "--snr", "15"
DEVICES = {
    "soapy": "driver=otfs_air,air=air.sock",
    "uhd": "type=soapy,driver=otfs_air,air=air.sock",
}
ISOLATED = "unshare", "--net", "--map-root-user"

_OTFS = sys.executable, "-m", "gnuradio.otfs_window"
_TCP_COPY = sys.executable, "-I", str(Path(__file__).with_name("tcp_copy.py"))
_PACKAGES = {"unshare": "util-linux", "nsenter": "util-linux", "ping": "iputils-ping"}
# Only a bound: a loaded computer can take a minute to start three programs.
_PATIENCE_S, _POLL_S = 200.0, 0.05


def require_programs(*names: str) -> None:
    for name in names:
        if not shutil.which(name):
            raise OSError(f"this needs the program {name}: install {_PACKAGES.get(name, name)}")


class Program:
    """Its output goes to files, so that it never waits for a reader."""

    def __init__(self, command: Sequence[str], stem: Path, source: Any) -> None:
        self._out, self._err = stem.with_suffix(".out"), stem.with_suffix(".err")
        with self._out.open("w") as out, self._err.open("w") as err:
            self.process = subprocess.Popen(
                command,
                cwd=stem.parent,
                env=os.environ | {"UHD_LOG_CONSOLE_LEVEL": "error", "LC_ALL": "C.UTF-8"},
                stdin=source,
                stdout=out,
                stderr=err,
            )

    def output(self) -> str:
        return self._out.read_text()

    def errors(self) -> str:
        return self._err.read_text()

    def latest_json(self) -> dict[str, Any]:
        *lines, _unfinished = self.output().split("\n")
        return json.loads(lines[-1]) if lines else {}

    def has_ended(self) -> bool:
        return self.process.poll() is not None

    def stop(self) -> int:
        self.process.terminate()
        try:
            return self.process.wait(_PATIENCE_S / 10)
        except subprocess.TimeoutExpired:
            self.process.kill()
            return self.process.wait()


class Testbed:
    """Use it in a `with` statement, which waits for the link and later ends every program."""

    def __init__(
        self,
        air_flags: Sequence[str] = FAST_FADING,
        net_flags: Sequence[str] = (),
        drivers: tuple[str, str] = ("uhd", "uhd"),
    ) -> None:
        self._air_flags, self._net_flags, self._drivers = air_flags, net_flags, drivers
        self._vital: list[Program] = []
        self._started = 0

    def __enter__(self) -> "Testbed":
        require_programs("unshare", "nsenter")
        if subprocess.run([*ISOLATED, "true"], capture_output=True, check=False).returncode:
            raise OSError("this user may not make a network namespace: run this with sudo")
        with contextlib.ExitStack() as self._cleanup:
            folder = self._cleanup.enter_context(tempfile.TemporaryDirectory(prefix="otfs-net-"))
            self.folder = Path(folder)
            flags = "--preset", "mobile", "--json", *self._air_flags
            self.air = self.start([*ISOLATED, *_OTFS, "air", *flags, "air.sock"])
            self._vital.append(self.air)
            self.wait_until(lambda: "ready" in self.air.errors())
            self.ends = [self._start_end(side) for side in (0, 1)]
            self._vital += self.ends
            self.wait_until(lambda: all(end.latest_json().get("connected") for end in self.ends))
            self._cleanup = self._cleanup.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def _start_end(self, side: int) -> Program:
        driver = self._drivers[side]
        flags = {
            driver: DEVICES[driver],
            "tx-frequency": FREQUENCIES_HZ[side],
            "rx-frequency": FREQUENCIES_HZ[1 - side],
            "address": f"{ADDRESSES[side]}/24",
            "peer": ADDRESSES[1 - side],
            "radio-timeout": 60,
        }
        words = [f"--{name}={value}" for name, value in flags.items()]
        return self.start([*ISOLATED, *_OTFS, "net", "--json", *words, *self._net_flags])

    def start(self, command: Sequence[str], source: Any = subprocess.DEVNULL) -> Program:
        self._started += 1
        program = Program(command, self.folder / str(self._started), source)
        self._cleanup.callback(program.stop)
        return program

    def start_at(self, side: int, *command: str, source: Any = subprocess.DEVNULL) -> Program:
        """In that end's namespace."""
        entering = ("nsenter", "--user", "--net", "--preserve-credentials")
        return self.start([*entering, f"--target={self.ends[side].process.pid}", *command], source)

    def wait_until(self, condition: Callable[[], object], patience_s: float = _PATIENCE_S) -> None:
        deadline_s = time.monotonic() + patience_s
        while not condition():
            for program in self._vital:
                if program.has_ended():
                    raise OSError(f"a program ended early: {program.errors()[-500:].strip()}")
            if time.monotonic() > deadline_s:
                raise TimeoutError(f"nothing came of waiting {patience_s:g} s for the link")
            time.sleep(_POLL_S)

    def run_at(self, side: int, *command: str) -> str:
        """Its output."""
        program = self.start_at(side, *command)
        self.wait_until(program.has_ended)
        return program.output()

    def start_copy(self, content: bytes) -> tuple[Program, Callable[[], bool]]:
        """From the first end to the second. Gives the sender, and whether all has arrived whole."""
        receiver = self.start_at(1, *_TCP_COPY, "receive", ADDRESSES[1])
        self.wait_until(receiver.output)
        with tempfile.TemporaryFile(dir=self.folder) as file:
            file.write(content)
            file.seek(0)
            sender = self.start_at(0, *_TCP_COPY, "send", ADDRESSES[1], source=file)
        return sender, lambda: sender.output().strip() == hashlib.sha256(content).hexdigest()
