"""Installs Sionna in an environment of its own, and talks to sionna_worker.py there."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

REQUIREMENTS = ("torch==2.13.0", "sionna-no-rt==2.2.0")
_WORKER = Path(__file__).with_name("sionna_worker.py")


class Sionna:
    def __init__(self, worker: "subprocess.Popen[str]", exchange: Path) -> None:
        self._worker, self._exchange = worker, exchange

    def ask(self, job: str, settings: dict[str, Any], **arrays: Any) -> NDArray[Any]:
        """Runs one of the worker's jobs, each of which gives one array."""
        np.savez(self._exchange, **arrays)
        request = {"job": job, "settings": settings, "path": str(self._exchange)}
        print(json.dumps(request), file=self._worker.stdin, flush=True)
        if not (self._worker.stdout and self._worker.stdout.readline()):
            raise SystemExit(f"Sionna ended during {job} with {settings}; its error is above")
        with np.load(self._exchange) as answer:
            return np.asarray(answer[answer.files[0]])


def _installed_python(venv: Path, environment: dict[str, str]) -> Path:
    python = venv / "bin" / "python"
    if not python.exists():
        print(f"installing {' and '.join(REQUIREMENTS)} into {venv}", file=sys.stderr)
        subprocess.run([sys.executable, "-m", "venv", venv], env=environment, check=True)
    install = ["-m", "pip", "install", "-q", "--disable-pip-version-check", *REQUIREMENTS]
    subprocess.run([str(python), *install], env=environment, check=True)
    return python


@contextmanager
def started(venv: Path) -> Iterator[Sionna]:
    """Makes the environment if it is missing. The worker uses one thread."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    environment |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    command, pipe = [_installed_python(venv, environment), _WORKER], subprocess.PIPE
    with (
        tempfile.TemporaryDirectory() as scratch,
        subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, env=environment) as worker,
    ):
        yield Sionna(worker, Path(scratch) / "exchange.npz")
