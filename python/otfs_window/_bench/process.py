"""Calls a function in a new interpreter."""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

Value = TypeVar("Value")

_CHILD = """
import pathlib, pickle, sys
function, arguments = pickle.load(sys.stdin.buffer)
pathlib.Path(sys.argv[1]).write_bytes(pickle.dumps(function(*arguments)))
"""


def in_new_process(
    function: Callable[..., Value], *arguments: Any, environment: Mapping[str, str] | None = None
) -> Value:
    """Its output is dropped, since stock blocks chatter. Raises ChildProcessError if it fails."""
    with tempfile.TemporaryDirectory(prefix="otfs-bench-") as directory:
        result = Path(directory, "result")
        child = subprocess.run(
            [sys.executable, "-c", _CHILD, result],
            input=pickle.dumps((function, arguments)),
            capture_output=True,
            # Idle BLAS threads spin, which would count against the baselines. The child's own
            # temporary files go with this directory, even if it is interrupted.
            env={
                **os.environ,
                "OPENBLAS_NUM_THREADS": "1",
                "OMP_NUM_THREADS": "1",
                "TMPDIR": directory,
                **(environment or {}),
            },
            check=False,
        )
        if child.returncode != 0:
            lines = child.stderr.decode(errors="replace").strip().splitlines()
            raise ChildProcessError(lines[-1] if lines else f"exit status {child.returncode}")
        value: Value = pickle.loads(result.read_bytes())
        return value
